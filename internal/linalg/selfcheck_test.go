package linalg

import (
	"bytes"
	"os"
	"reflect"
	"slices"
	"testing"
)

func TestEverySetPassesItsCheck(t *testing.T) {
	defer func(chosen kernelSet) { active = chosen }(active)
	if chosen, _ := chooseKernels(supported(), os.Getenv(kernelsVariable)); active != chosen {
		t.Errorf("the package started with %s, not %s", Kernels(), kernelNames[chosen])
	}
	for set := portable; set <= supported(); set++ {
		if dispatched.activate(set); active != set {
			t.Errorf("%s fell back to %s", kernelNames[set], Kernels())
		}
	}
}

func TestTheCheckHasEveryKernel(t *testing.T) {
	source, err := os.ReadFile("dispatch_other.go")
	if got, want := reflect.TypeFor[kernelTable]().NumField(), bytes.Count(source, []byte("\nfunc ")); got != want {
		t.Errorf("%d kernels of %d are checked (%v)", got, want, err)
	}
}

// spoil makes a kernel get one number wrong, in the sets from first up.
func spoil(kernel reflect.Value, first kernelSet) {
	sound := reflect.ValueOf(kernel.Interface())
	kernel.Set(reflect.MakeFunc(kernel.Type(), func(args []reflect.Value) []reflect.Value {
		var operands, before [][]float64
		for _, arg := range args {
			if v, ok := arg.Interface().([]float64); ok {
				operands, before = append(operands, v), append(before, slices.Clone(v))
			}
		}
		results := sound.Call(args)
		if active < first {
			return results
		}
		if len(results) > 0 {
			wrong := results[0].Convert(reflect.TypeFor[float64]()).Float() + 1
			return []reflect.Value{reflect.ValueOf(wrong).Convert(results[0].Type())}
		}
		for k, v := range operands {
			if i := firstDifference(v, before[k], 0); i >= 0 {
				v[i]++
				break
			}
		}
		return nil
	}))
}

func TestAFaultyKernelIsCaught(t *testing.T) {
	if supported() == portable {
		t.Skip("there is no other set here")
	}
	defer func(chosen kernelSet) { active = chosen }(active)
	for i, field := range reflect.VisibleFields(reflect.TypeFor[kernelTable]()) {
		for first := avx2; first <= supported(); first++ {
			table := dispatched
			spoil(reflect.ValueOf(&table).Elem().Field(i), first)
			if table.activate(supported()); active != first-1 {
				t.Errorf("with %s faulty from %s up, %s was chosen", field.Name, kernelNames[first], Kernels())
			}
		}
	}
}

func BenchmarkSelfCheck(b *testing.B) {
	defer func(chosen kernelSet) { active = chosen }(active)
	for b.Loop() {
		dispatched.activate(supported())
	}
}
