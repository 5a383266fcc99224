package report

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// palette is Okabe and Ito's, for colour-blind readers, less its yellow, which
// is faint on white.
var palette = []color.NRGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0x00, 0x00, 0x00, 0xff},
	{0xcc, 0x79, 0xa7, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff},
}

// Dashes and markers tell series apart without colour. Their counts share no
// factor with each other or the palette's, so that no pair of them soon recurs.
var (
	dashes  = [][]vg.Length{nil, {6, 3}, {1.5, 2.5}, {7, 2.5, 1.5, 2.5}, {11, 3}}
	markers = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.SquareGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{},
		draw.RingGlyph{}, draw.BoxGlyph{}, draw.TriangleGlyph{}, draw.PlusGlyph{},
	}
)

var (
	gridColour  = color.Gray{Y: 0xe4}
	mutedColour = color.NRGBA{0x90, 0x90, 0x90, 0xff}
)

// style is the look of one series.
type style struct {
	line   draw.LineStyle
	marker draw.GlyphStyle
	band   color.Color
}

func nthStyle(i int) style {
	colour := palette[i%len(palette)]
	band := colour
	band.A = 0x28
	return style{
		line:   draw.LineStyle{Color: colour, Width: 1.4, Dashes: dashes[i%len(dashes)]},
		marker: draw.GlyphStyle{Color: colour, Radius: 2.8, Shape: markers[i%len(markers)]},
		band:   band,
	}
}

// mutedStyle is for data that lies behind a fit.
func mutedStyle() style {
	return style{
		line:   draw.LineStyle{Color: mutedColour, Width: 0.7},
		marker: draw.GlyphStyle{Color: mutedColour, Radius: 1.4, Shape: draw.CircleGlyph{}},
		band:   gridColour,
	}
}
