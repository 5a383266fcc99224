package propagate

import "math"

// component is one Gaussian of the slab, for entries of unit mean square.
type component struct{ weight, mean, variance float64 }

// shape is the distribution of the nonzeros.
type shape []component

var (
	gaussian = shape{{1, 0, 1}}
	// level suits nonzeros of about one magnitude, and heavy those of very different ones.
	level = shape{{0.5, -0.98, 0.04}, {0.5, 0.98, 0.04}}
	heavy = shape{{0.55, 0, 0.02}, {0.35, 0, 0.4}, {0.1, 0, 8.5}}
)

// belief is a mean and a variance.
type belief struct{ mean, variance float64 }

// truncate returns the log of the mass that the Gaussian b has in [lower, upper],
// and its mean and variance there.
func truncate(b belief, lower, upper float64) (logMass float64, inside belief) {
	sd := math.Sqrt(b.variance)
	lo, hi := (lower-b.mean)/sd, (upper-b.mean)/sd
	if lo < -6 && hi > 6 {
		return 0, b
	}
	if lo+hi < 0 { // mirror, so that any far tail is the upper one
		logMass, inside = truncate(belief{-b.mean, b.variance}, -upper, -lower)
		return logMass, belief{-inside.mean, inside.variance}
	}
	width := hi - lo
	switch {
	case width*max(1, lo) < 0.2: // nearly uniform
		return math.Log(max(width, 1/hugeOdds)/math.Sqrt(2*math.Pi)) - (lo+hi)*(lo+hi)/8,
			belief{(lower + upper) / 2, (upper - lower) * (upper - lower) / 12}
	case lo > 20: // nearly exponential
		reach := min(1/lo, width/2) * sd
		return -lo*lo/2 - math.Log(lo*math.Sqrt(2*math.Pi)), belief{lower + reach, reach * reach}
	}
	mass := math.Erfc(lo/math.Sqrt2) / 2
	density := math.Exp(-lo*lo/2) / math.Sqrt(2*math.Pi)
	first, second := density, lo*density
	if hi < 30 {
		density = math.Exp(-hi*hi/2) / math.Sqrt(2*math.Pi)
		mass, first, second = mass-math.Erfc(hi/math.Sqrt2)/2, first-density, second-hi*density
	}
	shift := first / mass
	return math.Log(mass), belief{b.mean + sd*shift, b.variance * max(1+second/mass-shift*shift, leastPrecision)}
}

// slab multiplies the cavity by the shape at the given scale, within the bounds.
// It returns the ratio of that product's mass to the cavity's density at 0, kept
// within [1e-100, 1e100] or so, and the product's mean and variance.
func (s shape) slab(scale float64, cavity belief, lower, upper float64) (ratio float64, product belief) {
	bounded := !math.IsInf(lower, -1) || !math.IsInf(upper, 1)
	atZero := cavity.mean * cavity.mean / cavity.variance
	var total, first, second, largest float64
	for i, c := range s {
		mean, variance := c.mean*scale, c.variance*scale*scale
		inverse, distance := 1/(variance+cavity.variance), cavity.mean-mean
		part := belief{mean + distance*variance*inverse, variance * cavity.variance * inverse}
		exponent := (atZero - distance*distance*inverse) / 2
		if bounded {
			var logMass float64
			logMass, part = truncate(part, lower, upper)
			exponent += logMass
		}
		weight := c.weight * math.Sqrt(cavity.variance*inverse)
		switch { // the sums are relative to the largest exponent
		case i == 0:
			largest = exponent
		case exponent > largest:
			shrink := boundedExp(largest - exponent)
			total, first, second, largest = total*shrink, first*shrink, second*shrink, exponent
		default:
			weight *= boundedExp(exponent - largest)
		}
		total, first, second = total+weight, first+weight*part.mean, second+weight*(part.variance+part.mean*part.mean)
	}
	mean := first / total
	return total * boundedExp(largest), belief{mean, max(second/total-mean*mean, 0)}
}

// hugeOdds and its reciprocal stand for certainty, clear of overflow and of the slow subnormal numbers.
const hugeOdds = 1e100

// boundedExp is exp, within those.
func boundedExp(x float64) float64 {
	switch {
	case x > 230:
		return hugeOdds
	case x < -230:
		return 1 / hugeOdds
	}
	return math.Exp(x)
}
