package flags

import (
	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/suggest"
	"github.com/sparsecone/sparsecone/core/conic"
)

// DefaultBackend is the backend of a command that names none.
const DefaultBackend = "purego"

// Backend declares --backend.
func Backend() cli.Flag {
	return &Choice{cli.StringFlag{
		Name: "backend", Category: solverCategory, Value: DefaultBackend,
		Usage: "the cone solver's `NAME`: purego, purego-ipm, or a plugin such as ecos or scs",
	}, Backends}
}

// Backends names the backends that can be opened: those built in, then the plugins found.
func Backends() []string { return nil }

// OpenBackend returns a new backend of that name, and what releases it. It
// never substitutes another.
func OpenBackend(name string) (backend conic.Backend, release func(), err error) {
	return nil, nil, suggest.Unknown("backend", name, Backends())
}
