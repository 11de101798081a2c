// Package conventions has only tests. They hold the whole module to its rules:
// the order of imports, the documentation of public packages, and the meaning
// of files that were written for an earlier release.
package conventions
