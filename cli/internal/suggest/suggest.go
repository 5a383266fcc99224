// Package suggest finds what a mistyped name was meant to be.
package suggest

import (
	"fmt"
	"strings"

	"github.com/xrash/smetrics"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
)

const (
	// minSimilarity is the Jaro–Winkler score under which a guess would mislead.
	minSimilarity = 0.78
	// maxListed is the most choices that an error spells out.
	maxListed = 20
)

// Closest returns the choice most like name, or "" if none is much like it.
func Closest(name string, choices []string) string {
	best, bestScore := "", minSimilarity
	for _, choice := range choices {
		a, b := strings.ToLower(name), strings.ToLower(choice)
		score := smetrics.JaroWinkler(a, b, 0.7, 4)
		// That score is blind to a swap in a short name, such as "cbw" for "cwb".
		if len(a) > 2 && smetrics.WagnerFischer(a, b, 1, 1, 2) <= 2 {
			score = max(score, minSimilarity) + 0.1
		}
		if a == b {
			return choice
		}
		if score > bestScore {
			best, bestScore = choice, score
		}
	}
	return best
}

// Unknown returns the usage error for a name that is none of the choices. The
// kind says what was being named, such as "method".
func Unknown(kind, name string, choices []string) error {
	message := fmt.Sprintf("unknown %s %q", kind, name)
	if guess := Closest(name, choices); guess != "" {
		message += fmt.Sprintf("; did you mean %q?", guess)
	}
	listed := strings.Join(choices[:min(len(choices), maxListed)], ", ")
	if len(choices) > maxListed {
		listed += fmt.Sprintf(" and %d more", len(choices)-maxListed)
	}
	return exit.Usagef("%s (choose from %s)", message, listed)
}
