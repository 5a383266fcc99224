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
	regR       = env("RR", 4e-16)
	trace      = env("TRACE", 0) > 0
	startMode  = env("START", 1)
	stepFrac   = env("FRAC", 0.998)
	forcing    = env("FORCE", 0.01)
	t1, t2, t3 = env("T1", 0.01), env("T2", 1e-3), env("T3", 1e-3)
	smax, reps, repw, s0, z0 = env("SMAX",0.25), env("REPS",0), env("REPW",1), env("S0",1), env("Z0",1)
	fa,fb=env("FA",0.07),env("FB",0)
	depth,rounds=env("DEPTH",3),env("ROUNDS",12)
	tries=env("TRIES",3)
	Solves, Factors int
)
