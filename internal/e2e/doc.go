// Package e2e holds only tests. They run real "rwad serve" processes on loopback,
// kill them and their etcd, and check that nothing is lost or booked twice.
package e2e
