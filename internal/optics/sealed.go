package optics

import "reflect"

// A Sealed value travels in a public type, but only rwad's own packages can make or read
// it. That keeps the many settings of a line system out of the API. The zero value holds nothing.
type Sealed[T any] struct{ value *T }

// Seal wraps a value, which must not change afterwards.
func Seal[T any](value *T) Sealed[T] { return Sealed[T]{value} }

// Open returns what was sealed, or nil.
func Open[T any](s Sealed[T]) *T { return s.value }

// Equal reports whether two values hold the same. It lets a comparison of specs, such as go-cmp's, work without looking inside.
func (s Sealed[T]) Equal(other Sealed[T]) bool { return reflect.DeepEqual(s.value, other.value) }
