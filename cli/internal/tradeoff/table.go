package tradeoff

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
)

// supportWidth is the most characters that a row of the table spends on its support.
const supportWidth = 64

// print writes the table for a person, and the count that cross-validation chose.
func (c *curve) print(w io.Writer) {
	if !c.byCount {
		c.tableByEps().Print(w)
		return
	}
	c.tableByCount().Print(w)
	for _, r := range c.Rows {
		if r.validation != nil && r.Chosen {
			members := strings.Join(c.members(r), ", ")
			if members != "" {
				members = ": " + report.Printable(members)
			}
			fmt.Fprintf(w, "\n* %d-fold cross-validation chooses %s%s\n", c.Folds, report.Count(r.Count, c.in.Counted()), members)
			if least := c.leastError(); least.Count != r.Count {
				fmt.Fprintf(w, "  It is the smallest count that does not predict clearly worse than %d, which has the least error.\n", least.Count)
			}
		}
	}
}

func (c *curve) tableByEps() *report.Table {
	t := &report.Table{Header: []string{"eps", "of ‖y‖", "status", c.counted(), "residual", "support"}, Left: []int{2, 5}}
	for _, r := range c.Rows {
		count, residual := "", ""
		if r.X != nil {
			count, residual = strconv.Itoa(r.Count), fmt.Sprintf("%.6g", r.Residual)
		}
		t.Add(fmt.Sprintf("%.6g", r.Eps), c.share(r.Eps), r.Status, count, residual, clip(c.members(r)))
	}
	return t
}

// tableByCount gives a support that is too long to list as its change from the row above.
func (c *curve) tableByCount() *report.Table {
	t := &report.Table{Header: []string{c.counted(), "residual", "of ‖y‖", "CV error", "±", "", "status", "support"}, Left: []int{5, 6, 7}}
	var above []string
	for _, r := range c.Rows {
		if r.X == nil {
			t.Add("", "", "", "", "", "", r.Status, "")
			continue
		}
		status, cvError, standardError, mark := string(r.Status), "", "", ""
		if r.Proven && r.Status == core.Solved {
			status = "proven"
		}
		if r.validation != nil {
			cvError, standardError = fmt.Sprintf("%.6g", r.CVError), fmt.Sprintf("%.3g", r.CVStandardError)
			if r.Chosen {
				mark = "*"
			}
		}
		members := c.members(r)
		support := clip(members)
		if strings.HasSuffix(support, "…") && above != nil {
			support = clip(slices.Concat(missingFrom(above, members, "+ "), missingFrom(members, above, "− ")))
		}
		t.Add(r.Count, fmt.Sprintf("%.6g", r.Residual), c.share(r.Residual), cvError, standardError, mark, status, support)
		above = members
	}
	return t.WithoutBlankColumns(2, "")
}

func (c *curve) share(size float64) string {
	if c.NormY == 0 {
		return ""
	}
	return fmt.Sprintf("%.3g%%", 100*size/c.NormY)
}

// members names a row's nonzero groups, or else its nonzero entries.
func (c *curve) members(r row) (names []string) {
	if c.in.Problem.Groups != nil {
		for _, label := range r.result.Groups {
			names = append(names, c.in.GroupName(label))
		}
		return names
	}
	for _, j := range r.Support {
		if c.Names != nil {
			names = append(names, c.Names[j])
		} else {
			names = append(names, strconv.Itoa(j))
		}
	}
	return names
}

// missingFrom returns the names that a list lacks, each after a sign.
func missingFrom(list, names []string, sign string) (missing []string) {
	for _, name := range names {
		if !slices.Contains(list, name) {
			missing = append(missing, sign+name)
		}
	}
	return missing
}

// clip joins as many names as fit.
func clip(names []string) string {
	width := 0
	for k, name := range names {
		if width += utf8.RuneCountInString(name) + len(", "); width > supportWidth && k > 0 {
			return strings.Join(names[:k], ", ") + ", …"
		}
	}
	return strings.Join(names, ", ")
}
