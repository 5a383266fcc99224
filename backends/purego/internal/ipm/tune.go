package ipm

import (
	"os"
	"strconv"
)

func env(name string, d float64) float64 {
	if v, err := strconv.ParseFloat(os.Getenv("IPM_"+name), 64); err == nil {
		return v
	}
	return d
}

var (
	ScaleLimit = env("SL", 1e12)
	regP       = env("RP", 1e-10)
	regD       = env("RD", 1e-10)
	regR       = env("RR", 1e-15)
	trace      = env("TRACE", 0) > 0
	startMode  = env("START", 0)
	stepFrac   = env("FRAC", 0.99)
	forcing    = env("FORCE", 0.01)
	t1, t2, t3 = env("T1", 0), env("T2", 0), env("T3", 0)
	Solves, Factors int
)
