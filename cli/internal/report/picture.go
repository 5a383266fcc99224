package report

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// pictureSide is about how many pixels a picture is drawn with, along its longer side.
const pictureSide = 512

// absentColour is a blue that no grey can be taken for.
var absentColour = color.NRGBA{0x10, 0x30, 0x58, 0xff}

// Picture is an image in shades of grey, with square pixels.
type Picture struct {
	// Values are held row after row, from the top. NaN marks one that is absent, which is drawn blue.
	Values  []float64
	Columns int
	// Black and White are the values at the ends of the scale.
	Black, White float64
}

// Plot implements plot.Plotter.
func (p *Picture) Plot(c draw.Canvas, _ *plot.Plot) {
	size := vg.Point{X: vg.Length(p.Columns), Y: vg.Length(len(p.Values) / p.Columns)}
	size = size.Scale(min(c.Size().X/size.X, c.Size().Y/size.Y))
	// At whole points, its pixels fall on those of a PNG.
	corner := vg.Point{X: vg.Length(math.Round(float64(c.Center().X - size.X/2))), Y: vg.Length(math.Round(float64(c.Max.Y - size.Y)))}
	c.DrawImage(vg.Rectangle{Min: corner, Max: corner.Add(size)}, p.render())
}

// render repeats the pixels of a small picture, which a viewer would blur, and averages those of a large one.
func (p *Picture) render() image.Image {
	rows := len(p.Values) / p.Columns
	side := max(rows, p.Columns)
	repeat, block := (pictureSide+side-1)/side, max(side/pictureSide, 1)
	out := image.NewNRGBA(image.Rect(0, 0, (p.Columns+block-1)/block*repeat, (rows+block-1)/block*repeat))
	for y := range out.Rect.Dy() {
		for x := range out.Rect.Dx() {
			top, left := y/repeat*block, x/repeat*block
			out.SetNRGBA(x, y, p.meanColour(image.Rect(left, top, min(left+block, p.Columns), min(top+block, rows))))
		}
	}
	return out
}

func (p *Picture) meanColour(area image.Rectangle) color.NRGBA {
	var r, g, b int
	for i := area.Min.Y; i < area.Max.Y; i++ {
		for _, v := range p.Values[i*p.Columns:][area.Min.X:area.Max.X] {
			c := p.colour(v)
			r, g, b = r+int(c.R), g+int(c.G), b+int(c.B)
		}
	}
	n := area.Dx() * area.Dy()
	return color.NRGBA{uint8(r / n), uint8(g / n), uint8(b / n), 0xff}
}

func (p *Picture) colour(v float64) color.NRGBA {
	if math.IsNaN(v) {
		return absentColour
	}
	grey := uint8(0)
	if share := (v - p.Black) / (p.White - p.Black); share > 0 {
		grey = uint8(math.Round(0xff * min(share, 1)))
	}
	return color.NRGBA{grey, grey, grey, 0xff}
}
