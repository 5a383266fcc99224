package worker

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/files"
)

// withVectors puts the words back into decoded JSON.
func withVectors(v any, words []float64) any {
	switch v := v.(type) {
	case []any:
		for k := range v {
			v[k] = withVectors(v[k], words)
		}
	case map[string]any:
		if at, isVector := v["$"].([]any); isVector {
			list := []any{}
			for _, word := range words[int(at[0].(float64)):][:int(at[1].(float64))] {
				list = append(list, word)
			}
			return list
		}
		for key := range v {
			v[key] = withVectors(v[key], words)
		}
	}
	return v
}

func TestEncoderAgreesWithJSON(t *testing.T) {
	type shadowing struct {
		*core.Result
		Rows  [][]float64   `json:"x"`
		Bound *float64      `json:"residualBound,omitempty"`
		Gap   report.Number `json:"relative"`
	}
	rapid.Check(t, func(t *rapid.T) {
		v := rapid.Make[shadowing]().Draw(t, "result")
		text, err := json.Marshal(v)
		var e encoder
		var got, want any
		if err := errors.Join(err, e.encode(reflect.ValueOf(v))); err != nil {
			t.Fatal(err)
		}
		if err := errors.Join(json.Unmarshal(text, &want), json.Unmarshal(e.text, &got)); err != nil {
			t.Fatal(err)
		}
		if got = withVectors(got, e.words); !reflect.DeepEqual(got, want) {
			t.Fatalf("got %v, want %s", got, text)
		}
	})
}

func TestAnArrayIsRefusedOrWhole(t *testing.T) {
	small := rapid.IntRange(-1, 4)
	spans := rapid.Ptr(rapid.Custom(func(t *rapid.T) span { return span{small.Draw(t, "start"), small.Draw(t, "length")} }), true)
	rapid.Check(t, func(t *rapid.T) {
		m := matrix{Rows: small.Draw(t, "rows"), Cols: small.Draw(t, "cols"), Re: spans.Draw(t, "re"), Im: spans.Draw(t, "im")}
		if rapid.Bool().Draw(t, "sparse") {
			m.ColPtr, m.RowIdx = spans.Draw(t, "colPtr"), spans.Draw(t, "rowIdx")
		}
		c := call{frame: frame{words: view[float64](rapid.SliceOfN(small, 0, 8).Draw(t, "words"))}}
		a, err := c.array(m)
		if err != nil || a.Matrix == nil {
			return
		}
		for _, part := range []mat.Matrix{a.Matrix, a.Imag} {
			if part == nil {
				continue
			}
			if rows, cols := mat.DenseCopyOf(part).Dims(); rows != m.Rows || cols != m.Cols {
				t.Fatalf("%+v became %d×%d", m, rows, cols)
			}
		}
	})
}

// client is Python's end of a server's pipes.
type client struct {
	t   *testing.T
	in  *io.PipeWriter
	out *io.PipeReader
}

func (c client) send(call uint32, text string) {
	var frame bytes.Buffer
	_ = writeFrame(&frame, call, []byte(text), nil)
	if _, err := frame.WriteTo(c.in); err != nil {
		c.t.Fatal(err)
	}
}

func (c client) expect(call uint32, part string) {
	c.t.Helper()
	var h header
	err := binary.Read(c.out, binary.LittleEndian, &h)
	text := make([]byte, h.TextLength+8*h.WordCount)
	if _, errText := io.ReadFull(c.out, text); err != nil || errText != nil || h.Call != call || !strings.Contains(string(text), part) {
		c.t.Fatalf("call %d has %s (%v), want call %d with %s", h.Call, text, errors.Join(err, errText), call, part)
	}
}

func TestCallsAreIndependent(t *testing.T) {
	s := server{run: func(ctx context.Context, args []string, _, _ io.Writer) error {
		if args[0] == "panic" {
			panic("at " + files.HeldMark + "--A")
		}
		<-ctx.Done()
		return ctx.Err()
	}}
	requests, in := io.Pipe()
	out, replies := io.Pipe()
	ended := make(chan error)
	go func() { ended <- s.serve(t.Context(), requests, replies) }()

	c := client{t, in, out}
	c.expect(0, `{"protocol":1}`)
	c.send(1, `{"args":["wait"]}`)
	c.send(2, `{"args":["wait"]}`)
	c.send(3, `{"args":["panic"]}`)
	c.expect(3, "a fault in sparsecone: at --A")
	c.send(3, `{"cancel":true}`)
	c.send(4, `{"args":["wait"],"arrays":{"--A":{"rows":2,"cols":2,"re":[0,4]}}}`)
	c.expect(4, `"code":2`)
	c.send(2, `{"cancel":true}`)
	c.expect(2, "canceled")
	c.send(5, "not JSON")
	c.expect(1, "canceled")
	if err := <-ended; !errors.Is(err, errGarbled) {
		t.Errorf("the server ended with %v", err)
	}
}
