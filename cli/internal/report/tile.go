package report

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Tile is a square of a map, centred at X and Y. It shows its Share, from 0 to
// 1, as a shade of one hue and, where that fits, as a percentage.
type Tile struct{ X, Y, Side, Share float64 }

// Plot implements plot.Plotter.
func (t Tile) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	box := vg.Rectangle{
		Min: vg.Point{X: toX(t.X - t.Side/2), Y: toY(t.Y - t.Side/2)},
		Max: vg.Point{X: toX(t.X + t.Side/2), Y: toY(t.Y + t.Side/2)},
	}
	blend := func(light, dark float64) uint8 { return uint8(light + t.Share*(dark-light)) }
	c.SetColor(color.NRGBA{blend(0xf2, 0x00), blend(0xf6, 0x3f), blend(0xfa, 0x73), 0xff})
	c.Fill(box.Path())

	label := sans(9)
	label.XAlign, label.YAlign = text.XCenter, text.YCenter
	if t.Share > 0.6 {
		label.Color = color.White
	}
	if label.Width("100") < box.Size().X {
		c.FillText(label, vg.Point{X: toX(t.X), Y: toY(t.Y)}, fmt.Sprintf("%.0f", 100*t.Share))
	}
}
