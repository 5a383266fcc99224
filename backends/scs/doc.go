// Package scs is a conic.Backend on SCS, the first-order splitting solver of
// O'Donoghue, Chu, Parikh and Boyd, with its Anderson acceleration.
//
// It needs cgo, the build tag "scs", and the libraries that `make native`
// prepares in this checkout. Package plugin runs SCS in a process of its own
// instead.
package scs
