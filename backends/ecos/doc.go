// Package ecos is a conic.Backend on ECOS, the interior-point solver of
// Domahidi, Chu and Boyd.
//
// It needs cgo, the build tag "ecos", and the library that `make native`
// compiles in this checkout. ECOS is under the GPL, version 3 or later, and so
// is a distributed program that imports this package. Package plugin runs ECOS
// in a process of its own instead.
package ecos
