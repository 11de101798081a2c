package ted

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"
)

// fillSome gives random values to about a quarter of a struct's fields, whichever it has.
func fillSome(random *rand.Rand, v reflect.Value) {
	pick := func(values ...any) { v.Set(reflect.ValueOf(values[random.IntN(len(values))]).Convert(v.Type())) }
	if v.Type() == reflect.TypeFor[time.Time]() {
		at := time.Unix(random.Int64N(4e9), random.Int64N(1e9))
		pick(at.UTC(), at.UTC().Truncate(time.Second), at.In(time.FixedZone("", 3600)), at.UTC().AddDate(9000, 0, 0))
		return
	}
	switch v.Kind() {
	case reflect.Struct:
		for _, field := range v.Fields() {
			if field.CanSet() && random.IntN(4) == 0 {
				fillSome(random, field)
			}
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fillSome(random, v.Elem())
	case reflect.Slice:
		n := random.IntN(4)
		v.Set(reflect.MakeSlice(v.Type(), n, n))
		for i := range n {
			fillSome(random, v.Index(i))
		}
	case reflect.Map:
		pick(map[string]string{}, map[string]string{"b": "1", "a": "2"})
	case reflect.String:
		pick("A-B", "Zürich", "\u2028", "a"+string([]byte{byte(random.IntN(256))}))
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Float64:
		pick(1.0, -2.5, 1e-6, 9e-7, 1e20, 1e21, math.NaN(), math.Copysign(0, -1), random.Float64()*1000, random.Float64())
	default:
		pick(1, 2, -1, random.Int64())
	}
}

func TestRecordsAreStoredAsByPackageJSON(t *testing.T) {
	random, ordinary := rand.New(rand.NewPCG(1, 2)), 0
	for range 20_000 {
		r := record{Lightpath: new(Lightpath)}
		fillSome(random, reflect.ValueOf(&r.Lightpath.Route).Elem())
		fillSome(random, reflect.ValueOf(r.Lightpath).Elem())
		if r.Lightpath.isOrdinary() {
			ordinary++
		}
		got, err := r.marshal()
		want, wantErr := json.Marshal(&r)
		if !bytes.Equal(got, want) || (err == nil) != (wantErr == nil) {
			t.Fatalf("got %s, %v\nwant %s, %v", got, err, want, wantErr)
		}
	}
	if ordinary < 1000 {
		t.Errorf("only %d lightpaths were ordinary", ordinary)
	}
}
