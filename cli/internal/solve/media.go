package solve

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/internal/files"
	"github.com/sparsecone/sparsecone/internal/files/array"
)

// mediaFormats are the extensions of -o that hold the recovered signal as a picture or a sound.
var mediaFormats = []string{".png", ".tif", ".tiff", ".wav"}

func isSound(path string) bool { return report.HasExtension(path, ".wav") }

// checkMedia refuses, before the solve, a picture or a sound that the problem will not give.
func checkMedia(path string, in *input.Input) error {
	switch {
	case !report.HasExtension(path, mediaFormats...):
	case !isSound(path) && in.Grid == nil:
		return exit.Usagef("-o %s would hold an image, but the problem has none; --plot draws the answer", path)
	case isSound(path) && in.Storage.SampleRate == 0:
		return exit.Usagef("-o %s needs a sample rate, and y is not from a WAV file", path)
	case isSound(path) && hasComplexSignal(in):
		return exit.Usagef("-o %s cannot hold a complex signal; add --real", path)
	}
	return nil
}

// hasComplexSignal reports whether the signal is truly complex, and not only by way of its basis.
func hasComplexSignal(in *input.Input) bool { return in.IsComplex() && in.HasComplexX() }

// saveMedia writes the recovered signal. If y holds its values, it gets the units and the depth of y's file.
func (a *answer) saveMedia(path string) error {
	note := func(text string) { a.notes = append(a.notes, path+": "+text) }
	signal, storage := a.recovered().Over(nil), a.in.Storage
	if !hasComplexSignal(a.in) {
		signal.Im = nil
	}
	switch {
	case a.in.IsSignal && storage.Bits > 0:
		divide(signal, a.in.Scale())
	case isSound(path):
		storage.Bits, storage.Float = 32, true
		if peak := floats.Norm(signal.Re, math.Inf(1)); peak > 0 {
			divide(signal, peak)
			note(fmt.Sprintf("divided the values by %g, so that the loudest is 1", peak))
		}
	default:
		storage = array.Storage{}
	}
	v := signal.Shaped(a.Shape).Variable("signal")
	v.Storage, v.Note = storage, note
	return files.Write(path, v)
}

func divide(b values.Block, by float64) {
	for _, part := range [][]float64{b.Re, b.Im} {
		for k := range part {
			part[k] /= by
		}
	}
}
