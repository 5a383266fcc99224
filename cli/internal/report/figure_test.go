package report

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
	"gonum.org/v1/plot/vg/vgsvg"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/internal/testkit"
)

const hostile = `</text><script>alert("x")</script> & $\frac$`

// texts parses an SVG file, and returns its text.
func texts(t *testing.T, f Figure) []string {
	t.Helper()
	var svg bytes.Buffer
	if err := f.writeSVG(&svg); err != nil {
		t.Fatal(err)
	}
	if strings.Contains(svg.String(), "NaN") || strings.Contains(svg.String(), "Inf") {
		t.Fatalf("%+v has a coordinate that is not finite", f)
	}
	var found []string
	for decoder := xml.NewDecoder(&svg); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return found
		}
		if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok {
			found = append(found, string(data))
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	f := Figure{Title: hostile, Charts: []Chart{{
		Title: hostile, X: Axis{Label: hostile, Names: []string{"a\x00\xff\x1b"}},
		Series: []Series{{Name: hostile, X: []float64{0}, Y: []float64{1}}},
	}}}
	if got := slices.DeleteFunc(texts(t, f), func(s string) bool { return s != hostile }); len(got) != 4 {
		t.Errorf("the text comes back %d times, want 4", len(got))
	}

	var html strings.Builder
	table := &Table{Header: []string{hostile}, Rows: [][]string{{hostile}}}
	page := Page{hostile, []Section{{hostile, hostile, []string{hostile}, []string{hostile}, table, &f}}}
	if err := page.write(&html); err != nil {
		t.Fatal(err)
	}
	if got := html.String(); strings.Contains(got, "<script") || strings.Count(got, "<svg") != 1 {
		t.Errorf("the page has a script, or not one figure:\n%s", got)
	}
}

func TestAnyDataCanBeDrawn(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	awkward := []float64{0, 1, 1, 1 + 1e-15, -3, 7, 1e-100, 1e100, -1e100, math.NaN(), math.Inf(1)}
	values := func(n int) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = awkward[rng.IntN(len(awkward))]
		}
		return v
	}
	axis := func() Axis { return Axis{Log: rng.IntN(2) == 0, Integer: rng.IntN(2) == 0} }
	for range 200 {
		f := Figure{Title: "title", Columns: rng.IntN(3)}
		for range rng.IntN(4) {
			n := rng.IntN(4)
			series := Series{Name: "series", Kind: Kind(rng.IntN(6)), Labels: []string{"a", "b"}, X: values(n), Y: values(n), Low: values(n), High: values(n)}
			f.Charts = append(f.Charts, Chart{X: axis(), Y: axis(), Series: []Series{series}})
		}
		if !slices.Contains(texts(t, f), "title") {
			t.Fatalf("%+v has no title", f)
		}
	}
}

func TestTicksAreRoundAndEnough(t *testing.T) {
	for _, test := range []struct {
		axis      Axis
		low, high float64
		want      string
	}{
		{Axis{}, 0, 0.7, "0 0.1 0.2 0.3 0.4 0.5 0.6 0.7"},
		{Axis{}, -0.2, 0.1, "-0.2 -0.15 -0.1 -0.05 0 0.05 0.1"},
		{Axis{Integer: true}, 3, 5, "3 4 5"},
		{Axis{Integer: true}, 4, 4, "3 4 5"},
		{Axis{Log: true}, 1e-3, 10, "0.001 0.01 0.1 1 10"},
		{Axis{Log: true}, 2, 50, "2 5 10 20 50"},
		{Axis{Log: true}, 20, 60, "20 30 40 50 60"},
	} {
		axis := plot.New().X
		test.axis.apply(&axis, test.low, test.high)
		var labels []string
		for _, tick := range axis.Tick.Marker.Ticks(axis.Min, axis.Max) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != test.want {
			t.Errorf("%+v: got %s", test, got)
		}
	}
}

func TestEachLegendIsUnderItsChart(t *testing.T) {
	chart := func(title, name string) Chart {
		return Chart{Title: title, Series: []Series{{Name: name, X: []float64{0}, Y: []float64{1}}}}
	}
	at := drawnAt(Figure{Charts: []Chart{chart("upper", "a"), chart("lower", "b")}, Caption: "caption"})
	if heights := []vg.Length{at["caption"].Y, at["b"].Y, at["lower"].Y, at["a"].Y, at["upper"].Y}; !slices.IsSorted(heights) || heights[0] <= 0 {
		t.Errorf("from the caption up, the heights are %v", heights)
	}
}

// drawnAt returns where each line of text starts.
func drawnAt(f Figure) map[string]vg.Point {
	l, canvas, at := f.layout(), new(recorder.Canvas), map[string]vg.Point{}
	l.draw(draw.NewCanvas(canvas, l.width, l.height))
	for _, action := range canvas.Actions {
		if s, ok := action.(*recorder.FillString); ok {
			at[s.String] = s.Point
		}
	}
	return at
}

func TestLabelsAreApartOrCounted(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		s := Series{Kind: rapid.SampledFrom([]Kind{Points, Stems, Rows}).Draw(t, "kind")}
		for i := range rapid.IntRange(1, 60).Draw(t, "points") {
			s.X, s.Y = append(s.X, float64(rapid.IntRange(-9, 9).Draw(t, "x"))), append(s.Y, float64(rapid.IntRange(-9, 9).Draw(t, "y")))
			s.Labels = append(s.Labels, fmt.Sprint("point ", i))
		}
		at := drawnAt(Figure{Charts: []Chart{{Series: []Series{s}}}})
		drawn := slices.DeleteFunc(slices.Clone(s.Labels), func(label string) bool { return at[label] == vg.Point{} })
		_, counted := at[fmt.Sprintf("%d of %d labels fit", len(drawn), len(s.Labels))]
		if all := len(drawn) == len(s.Labels); all == counted || !all && len(s.Labels) <= 3 {
			t.Fatalf("%d of %d labels are drawn, and counted is %t", len(drawn), len(s.Labels), counted)
		}
		for i, a := range drawn {
			for _, b := range drawn[:i] {
				apart := at[a].Sub(at[b])
				if math.Abs(float64(apart.Y)) < 8 && -labelStyle().Width(a) < apart.X && apart.X < labelStyle().Width(b) {
					t.Fatalf("%s and %s overlap", a, b)
				}
			}
		}
	})
}

func TestSeriesDifferWithoutColour(t *testing.T) {
	for i := range 16 {
		for j := range i {
			if a, b := nthStyle(i), nthStyle(j); slices.Equal(a.line.Dashes, b.line.Dashes) && a.marker.Shape == b.marker.Shape {
				t.Errorf("styles %d and %d differ only in colour", i, j)
			}
		}
	}
}

func TestPNGDecodes(t *testing.T) {
	var file bytes.Buffer
	if err := (Figure{Charts: make([]Chart, 3), Columns: 2, Width: 100}).writePNG(&file); err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(&file)
	if err != nil || picture.Bounds().Dx() != 2*100*pngDPI/72 {
		t.Errorf("got %v, or the wrong width", err)
	}
}

func TestLogAxisTakesNoExtraRoom(t *testing.T) {
	height := func(log bool) vg.Length {
		f := Figure{Charts: []Chart{{
			Y:      Axis{Label: "a label that is long enough to matter", Log: log},
			Series: []Series{{X: []float64{1, 2}, Y: []float64{0.003, 0.4}}},
		}}}
		area := f.layout().rows[0][0].plot.DataCanvas(draw.New(vgsvg.New(400, 290)))
		return area.Size().Y
	}
	if linear, log := height(false), height(true); log < 0.95*linear {
		t.Errorf("the data get %v points on a log axis, and %v on a linear one", log, linear)
	}
}
