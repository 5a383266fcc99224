package batchcmd

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
)

const (
	// recordVersion is that of the fields that every record has, and is stored among the job's options.
	recordVersion = 1
	// extensionVersion starts the fields that follow those, in the records that need them.
	// So plain work has the same records in every release, and its shards merge.
	extensionVersion = 2
)

// record is what the output needs of one problem. It holds nothing, such as a
// time, that differs from run to run.
type record struct {
	name, message           string
	status                  core.Status
	length, nnz, lowerBound int
	eps, minEps             float64
	// The rest is set only if the status is Solved.
	residual, violation, intercept float64
	x, signal                      []float64

	extension
}

// extension is the part of a record for a problem that is not plain: one with a budget,
// kept entries, groups, a shared support, complex data, an image, or an A that was not stored.
type extension struct {
	extended bool
	// kind holds the bits below, and joint is the number of columns of x, or 0.
	kind, joint, count int
	// width is the number of columns of an image, or 0.
	width              int
	residualBound, gap float64
	// groups has the labels of the nonzero groups, with commas between.
	groups string
	// The intercepts have an entry for each column of x.
	xImag, signalImag, intercepts, interceptsImag []float64
}

// The bits of extension.kind.
const (
	complexX = 1 << iota
	budgeted
	proven
)

// newRecord returns the record of a problem that is yet to be solved.
func newRecord(p problem) record {
	r := record{name: p.name, eps: p.eps}
	if p.in == nil {
		return r
	}
	posed := p.in.Problem
	r.length, r.joint = p.in.Unknowns()*max(posed.Joint, 1), posed.Joint
	r.extended = posed.MaxNonzeros > 0 || posed.Keep != nil || posed.Groups != nil || posed.Joint > 0 || p.in.IsComplex() || p.in.HasComplexX()
	if shape := values.ImageShape(posed); shape != nil {
		r.width, r.extended = shape[1], true
	}
	if p.in.HasComplexX() {
		r.kind |= complexX
	}
	if posed.MaxNonzeros > 0 {
		r.kind, r.eps = r.kind|budgeted, math.NaN()
	}
	return r
}

func (r *record) fill(in *input.Input, result *core.Result) {
	var notes []string
	if result.Message != "" {
		notes = append(notes, result.Message)
	}
	if result.Stopped {
		notes = append(notes, "stopped by --timeout")
	}
	r.status, r.message = result.Status, strings.Join(append(notes, result.Warnings...), "; ")
	if r.minEps = result.MinEps; result.Status != core.Solved {
		return
	}
	r.nnz, r.lowerBound = result.NNZ, result.LowerBound
	r.residual, r.violation, r.intercept = result.Residual, result.Violation, result.Intercept
	r.x, r.signal, r.xImag, r.signalImag = result.X, result.Signal, result.XImag, result.SignalImag
	r.count, r.residualBound = result.Count, result.ResidualBound
	r.gap, r.extended = result.Gap, r.extended || result.Gap > 0
	intercept := values.Intercept(in.Problem, result)
	r.intercepts, r.interceptsImag = intercept.Re, intercept.Im
	labels := make([]string, len(result.Groups))
	for k, label := range result.Groups {
		labels[k] = in.GroupName(label)
	}
	if r.groups = strings.Join(labels, ", "); result.Proven {
		r.kind |= proven
	}
	if r.kind&budgeted != 0 {
		r.eps = result.Eps
	}
}

// fields lists some fields of a record, in the order of the encoding.
type fields struct {
	texts   []*string
	counts  []*int
	numbers []*float64
	// vectors have the length of x, and rows an entry for each of its columns. Either may be empty.
	vectors, rows []*[]float64
}

func (r *record) plainFields() fields {
	return fields{
		texts:   []*string{&r.name, (*string)(&r.status), &r.message},
		counts:  []*int{&r.length, &r.nnz, &r.lowerBound},
		numbers: []*float64{&r.eps, &r.minEps, &r.residual, &r.violation, &r.intercept},
		vectors: []*[]float64{&r.x, &r.signal},
	}
}

func (e *extension) fields() fields {
	return fields{
		texts: []*string{&e.groups}, counts: []*int{&e.kind, &e.joint, &e.count, &e.width}, numbers: []*float64{&e.residualBound, &e.gap},
		vectors: []*[]float64{&e.xImag, &e.signalImag}, rows: []*[]float64{&e.intercepts, &e.interceptsImag},
	}
}

// appendTo encodes the record.
func (r *record) appendTo(b []byte) []byte {
	if b = r.plainFields().appendTo(b); r.extended {
		b = r.fields().appendTo(appendCount(b, extensionVersion))
	}
	return b
}

func (f fields) appendTo(b []byte) []byte {
	for _, s := range f.texts {
		b = appendText(b, *s)
	}
	for _, n := range f.counts {
		b = appendCount(b, *n)
	}
	for _, v := range f.numbers {
		b = appendNumber(b, *v)
	}
	for _, v := range append(f.vectors, f.rows...) {
		b = appendVector(b, *v)
	}
	return b
}

var errRecord = errors.New("the checkpoint holds a record that is not a batch's")

// decode sets the record, and reuses its vectors.
func (r *record) decode(data []byte) error {
	d := &decoder{data: data}
	r.read(d, r.plainFields())
	if len(d.data) == 0 {
		r.extension = extension{count: r.nnz}
		if r.nnz == r.lowerBound {
			r.kind = proven
		}
	} else if version := d.count(); version == extensionVersion {
		r.extended = true
		r.read(d, r.fields())
	} else if version > extensionVersion {
		return fmt.Errorf("the checkpoint holds a record of version %d, and this sparsecone reads up to version %d", version, extensionVersion)
	} else {
		d.fail()
	}
	if d.bad || len(d.data) > 0 {
		return errRecord
	}
	return nil
}

func (r *record) read(d *decoder, f fields) {
	for _, s := range f.texts {
		*s = string(d.bytes(d.count()))
	}
	for _, n := range f.counts {
		*n = d.count()
	}
	for _, v := range f.numbers {
		*v = d.number()
	}
	for _, v := range f.vectors {
		*v = d.vector(*v, r.length)
	}
	for _, v := range f.rows {
		*v = d.vector(*v, max(r.joint, 1))
	}
}
