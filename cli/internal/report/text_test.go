package report

import (
	"bytes"
	"math"
	"reflect"
	"strings"
	"testing"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"gonum.org/v1/plot/vg"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/internal/testkit"
)

func TestAScriptNeedsItsFont(t *testing.T) {
	const georgian = "ტემპერატურა"
	s := newShaper()
	if IsPortable(georgian) || !s.shape(georgian).lacking {
		t.Fatal("the built-in font is said to have Georgian")
	}
	if err := s.fonts.AddFont(bytes.NewReader(dejavusans.TTF), "dejavu", ""); err != nil {
		t.Fatal(err)
	}
	if got := s.shape("T " + georgian); got.lacking || len(got.outline) <= len(s.shape("T").outline) {
		t.Errorf("with its font, Georgian has %d strokes and lacking is %t", len(got.outline), got.lacking)
	}
}

func TestHebrewRunsRightToLeft(t *testing.T) {
	word, last := newShaper().shape("\u05d0\u05d1").outline, newShaper().shape("\u05d1").outline
	if IsPortable("\u05d0\u05d1") || len(last) == 0 || !reflect.DeepEqual(word[:len(last)], last) {
		t.Error("the last letter is not drawn leftmost")
	}
}

func TestOutlinesTakeTheRoomOfText(t *testing.T) {
	const text = "error ≤ 1e-5, 50×200, ε, Давление"
	if got, want := 10*shape(text).width, sans(10).Width(text); !IsPortable(text) || math.Abs(float64(got/want-1)) > 0.02 {
		t.Errorf("the outlines are %v wide, and the text %v", got, want)
	}
}

func TestWrappedNamesFitAndKeepTheirEnds(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		name := "start" + rapid.StringOfN(rapid.RuneFrom([]rune("Wi _ε")), 0, 300, -1).Draw(t, "name") + "end"
		width := vg.Length(rapid.IntRange(100, 300).Draw(t, "width"))
		got := wrap(sans(9), name, width, 3)
		joined := strings.NewReplacer("\n", "", " ", "")
		start, end, _ := strings.Cut(joined.Replace(got), "…")
		if whole := joined.Replace(name); !strings.HasPrefix(whole, start) || !strings.HasSuffix(whole, end) || !strings.HasSuffix(start+end, "end") {
			t.Fatalf("got %q", got)
		}
		if sans(9).Width(got) > width || strings.Count(got, "\n") > 2 || sans(9).Width(name) <= width && got != name {
			t.Fatalf("%q is not laid out in 3 lines of %v", got, width)
		}
	})
}
