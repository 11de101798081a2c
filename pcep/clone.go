package pcep

import "reflect"

// Clone returns a copy that shares nothing with m, and so outlives its decoder.
func (m *Message) Clone() *Message { return clone(m) }

func clone[T any](v T) T {
	detach(reflect.ValueOf(&v).Elem())
	return v
}

// detach replaces all that v refers to through exported fields with copies.
// Working by reflection, it cannot miss a field that is added later.
func detach(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if f := v.Field(i); f.CanSet() {
				detach(f)
			}
		}
	case kind == reflect.Slice && !v.IsNil():
		c := reflect.MakeSlice(v.Type(), v.Len(), v.Len())
		reflect.Copy(c, v)
		if v.Type().Elem().Kind() != reflect.Uint8 {
			for i := range c.Len() {
				detach(c.Index(i))
			}
		}
		v.Set(c)
	case kind == reflect.Pointer && !v.IsNil():
		v.Set(copyOf(v))
	case kind == reflect.Interface && !v.IsNil() && v.Type() != reflect.TypeFor[error]():
		v.Set(copyOf(v.Elem()))
	}
}

func copyOf(pointer reflect.Value) reflect.Value {
	c := reflect.New(pointer.Type().Elem())
	c.Elem().Set(pointer.Elem())
	detach(c.Elem())
	return c
}
