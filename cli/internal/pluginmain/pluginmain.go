// Package pluginmain is the main function of the plugins that come with sparsecone.
package pluginmain

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/sparsecone/sparsecone/backends/plugin"
	"github.com/sparsecone/sparsecone/core/conic"
)

// Run serves the backend, with the settings that the environment variable
// holds as JSON. Started by hand, it describes the backend instead.
func Run[Settings any](variable string, newBackend func(Settings) conic.Backend) {
	settings, err := parse[Settings](os.Getenv(variable))
	if err != nil {
		fmt.Fprintf(os.Stderr, "%s must be a JSON object with fields of %+v: %v\n", variable, *new(Settings), err)
		os.Exit(2)
	}
	backend := newBackend(settings)
	if plugin.Hosted() {
		plugin.Serve(backend)
		return
	}
	info := backend.Info()
	fmt.Printf("%s %s, a backend of sparsecone: use it with `sparsecone solve --backend %[1]s`.\n", info.Name, info.Version)
	fmt.Printf("Its settings, which a JSON object in %s changes: %s\n", variable, info.Settings)
}

func parse[Settings any](text string) (settings Settings, err error) {
	if text = strings.TrimSpace(text); text == "" {
		return settings, nil
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	if err = decoder.Decode(&settings); err == nil && decoder.InputOffset() < int64(len(text)) {
		err = errors.New("text follows the object")
	}
	return settings, err
}
