package worker

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// encoder writes the JSON that encoding/json would, but moves vectors of numbers into words,
// since their decimals take longer to write and read than a small solve. It leaves {"$":[start,length]}.
type encoder struct {
	text  []byte
	words []float64
}

var (
	vectorType    = reflect.TypeFor[[]float64]()
	marshalerType = reflect.TypeFor[json.Marshaler]()
)

func (e *encoder) encode(v reflect.Value) error {
	switch kind := v.Kind(); {
	case (kind == reflect.Pointer || kind == reflect.Interface || kind == reflect.Slice) && v.IsNil():
		e.text = append(e.text, "null"...)
	case v.Type() == vectorType:
		e.text = fmt.Appendf(e.text, `{"$":[%d,%d]}`, len(e.words), v.Len())
		e.words = append(e.words, v.Interface().([]float64)...)
	case v.Type().NumMethod() > 0 && v.Type().Implements(marshalerType):
		return e.leaf(v)
	case kind == reflect.Int:
		e.text = strconv.AppendInt(e.text, v.Int(), 10)
	case kind == reflect.Float64 && math.Abs(v.Float()) <= math.MaxFloat64:
		e.text = strconv.AppendFloat(e.text, v.Float(), 'e', -1, 64) // Python would read a bare 0 as an int.
	case kind == reflect.Pointer || kind == reflect.Interface:
		return e.encode(v.Elem())
	case kind == reflect.Slice:
		return e.list(v)
	case kind == reflect.Struct:
		return e.object(v)
	default:
		return e.leaf(v)
	}
	return nil
}

func (e *encoder) leaf(v reflect.Value) error {
	text, err := json.Marshal(v.Interface())
	e.text = append(e.text, text...)
	return err
}

func (e *encoder) list(v reflect.Value) error {
	e.text = append(e.text, '[')
	for i := range v.Len() {
		e.separate()
		if err := e.encode(v.Index(i)); err != nil {
			return err
		}
	}
	e.text = append(e.text, ']')
	return nil
}

func (e *encoder) object(v reflect.Value) error {
	e.text = append(e.text, '{')
	for _, f := range fieldsOf(v.Type()) {
		value, inNil := v.FieldByIndexErr(f.index)
		if inNil != nil || f.omitEmpty && (value.IsZero() || value.Kind() == reflect.Slice && value.Len() == 0) {
			continue
		}
		e.separate()
		e.text = append(e.text, f.key...)
		if err := e.encode(value); err != nil {
			return err
		}
	}
	e.text = append(e.text, '}')
	return nil
}

// separate puts a comma before each item but the first.
func (e *encoder) separate() {
	if last := e.text[len(e.text)-1]; last != '[' && last != '{' {
		e.text = append(e.text, ',')
	}
}

// field is one that has a JSON tag. Its key has its quotes and its colon.
type field struct {
	key       string
	index     []int
	omitEmpty bool
}

var fieldsByType sync.Map

// fieldsOf lists a struct's fields and those of the structs that it embeds. Of two with one key, the shallower wins.
func fieldsOf(t reflect.Type) (fields []field) {
	if known, ok := fieldsByType.Load(t); ok {
		return known.([]field)
	}
	add := func(own field) {
		if k := slices.IndexFunc(fields, func(other field) bool { return other.key == own.key }); k < 0 {
			fields = append(fields, own)
		} else if len(own.index) < len(fields[k].index) {
			fields[k] = own
		}
	}
	for f := range t.Fields() {
		if name, options, _ := strings.Cut(f.Tag.Get("json"), ","); name != "" && name != "-" {
			add(field{strconv.Quote(name) + ":", f.Index, options != ""})
		} else if name == "" && f.Anonymous {
			if f.Type.Kind() == reflect.Pointer {
				f.Type = f.Type.Elem()
			}
			for _, inner := range fieldsOf(f.Type) {
				add(field{inner.key, slices.Concat(f.Index, inner.index), inner.omitEmpty})
			}
		}
	}
	fieldsByType.Store(t, fields)
	return fields
}
