package experiment

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/jobs"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core/experiment"
)

// The files of a study, besides its figures.
const (
	csvFile  = "results.csv"
	jsonFile = "results.json"
	pageFile = "index.html"
)

// Kind returns what makes a study's output, which the merge command needs too.
func Kind() jobs.Kind {
	return jobs.Kind{
		Name: "experiment", Unit: "trials", Folder: true,
		Files: func(dir string) []string {
			return []string{filepath.Join(dir, csvFile), filepath.Join(dir, jsonFile), filepath.Join(dir, pageFile)}
		},
		Write: write,
		Summarise: func(ctx context.Context, stored *jobs.Results) (jobs.Report, error) {
			r, err := tally(ctx, stored)
			return r.report(""), err
		},
	}
}

// checkFolder refuses a folder where a study's files would replace ones that no study wrote.
func checkFolder(dir string) error {
	var earlier struct{ Study *struct{ Design string } }
	if data, err := os.ReadFile(filepath.Join(dir, jsonFile)); err == nil && json.Unmarshal(data, &earlier) == nil &&
		earlier.Study != nil && earlier.Study.Design != "" {
		return nil
	}
	for _, path := range Kind().Files(dir) {
		if _, err := os.Lstat(path); err == nil {
			return exit.Usagef("%s is not from a study, and will not be overwritten; move it, or choose another folder", path)
		}
	}
	return nil
}

func write(ctx context.Context, stored *jobs.Results) (jobs.Report, error) {
	r, err := tally(ctx, stored)
	if err = cmp.Or(err, checkFolder(stored.Output)); err != nil {
		return nil, err
	}
	in := func(name string) string { return filepath.Join(stored.Output, name) }
	figures := r.figures()
	if err := report.Save(in(jsonFile), r, nil); err != nil { // first, since it marks the others as a study's
		return nil, err
	}
	err = errors.Join(r.counts().SaveCSV(in(csvFile)), r.page(figures).Save(in(pageFile)))
	for _, f := range figures {
		err = errors.Join(err, f.Save(in(f.name+".svg")), f.Save(in(f.name+".png")))
	}
	return r.report(in(pageFile)), err
}

// report prints the rates, and fails if a solve did.
func (r *results) report(page string) jobs.Report {
	return func(stdout io.Writer, asJSON bool) error {
		if asJSON {
			return cmp.Or(report.JSON(stdout, r), r.failure())
		}
		if r.Study.Design == curves || page == "" {
			r.rates().Print(stdout)
			fmt.Fprintln(stdout)
		}
		fmt.Fprintf(stdout, "%s, %s at each sparsity.\n", report.Count(r.Failures, "solver failure"), report.Count(r.Study.Trials, "trial"))
		if page != "" {
			fmt.Fprintf(stdout, "The figures and tables are in %s.\n", page)
		}
		return r.failure()
	}
}

func (r *results) failure() error {
	if r.Failures == 0 {
		return nil
	}
	return fmt.Errorf("%s failed:\n  %s", report.Count(r.Failures, "solve"), strings.Join(r.FailureExamples, "\n  "))
}

// counts is the table for programs.
func (r *results) counts() *report.Table {
	t := &report.Table{Left: []int{0, 3}, Header: []string{
		"case", "m", "n", "method", "meritEps", "sparsity", "iterations",
		"trials", "successes", "recovered", "failures", "nonzeros", "seconds", "typicalError",
	}}
	for _, row := range r.Rows {
		var eps any = ""
		if row.MeritEps != 0 {
			eps = row.MeritEps
		}
		t.Add(row.Case, row.M, row.N, row.Method, eps, row.Sparsity, row.Iterations,
			row.Trials, row.Successes, row.Recovered, row.Failures, row.Nonzeros, row.Seconds, row.TypicalError)
	}
	return t
}

// rates is the table for people.
func (r *results) rates() *report.Table {
	t := &report.Table{Left: []int{0, 3}, Header: []string{
		"case", "size", "k", "method", "iterations", "trials", "success", "recovered", "failures", "error", "mean nonzeros", "mean time",
	}}
	for _, row := range r.Rows {
		t.Add(row.Case, fmt.Sprintf("%d×%d", row.M, row.N), row.Sparsity, row.arm, row.Iterations, row.Trials,
			fmt.Sprintf("%.3f", row.rate(row.Successes)), fmt.Sprintf("%.3f", row.rate(row.Recovered)), row.Failures,
			fmt.Sprintf("%.1e", row.TypicalError), fmt.Sprintf("%.1f", row.rate(row.Nonzeros)), report.Seconds(row.rate(1)*row.Seconds))
	}
	return t
}

func (r *results) page(figures []figure) report.Page {
	s := r.Study
	summary := report.Section{Paragraphs: []string{
		fmt.Sprintf("%s at each sparsity, with seed %d, on %s, tie-break %s. Every method saw the same problems.",
			report.Count(s.Trials, "trial"), s.Seed, s.Backend.Name, cmp.Or(s.Options.TieBreak, "centre")),
		s.describeProblems(),
		"A success is the paper's test, ‖x − x*‖ ≤ 1e-5·‖x*‖. Recovered is the same at 1e-3. " +
			"Error is the geometric mean of ‖x − x*‖/‖x*‖, which still ranks methods when the noise puts both tests out of reach. " +
			"Bands and bars are 95% Wilson intervals. " +
			"The methods are Xu and Zhao's, as published, except auto and exact, which are sparsecone's own.",
	}}
	if r.Failures > 0 {
		summary.Alert = report.Count(r.Failures, "solve") + " failed. They are counted apart in the table, and as misses in the figures."
		summary.List = r.FailureExamples
	} else {
		summary.Paragraphs = append(summary.Paragraphs, "No solve failed.")
	}
	page := report.Page{Title: "Success rates", Sections: []report.Section{summary}}
	for _, f := range figures {
		heading := f.Title
		f.Title = ""
		page.Sections = append(page.Sections, report.Section{Heading: heading, Figure: &f.Figure})
	}
	page.Sections = append(page.Sections, report.Section{Heading: "All rates", Table: r.rates()})
	return page
}

func (s *study) describeProblems() string {
	spec := s.Groups[0].Spec
	matrix, noise := string(cmp.Or(spec.Matrix, "gaussian")), fmt.Sprint(spec.Eps)
	if s.MatrixFile != "" {
		matrix = "from " + s.MatrixFile
	}
	if spec.RelativeEps {
		noise += "·‖Ax*‖"
	}
	structure := input.Structure(spec)
	if spec.Noise == experiment.InsideNoise || spec.Noise == "" && structure != "" {
		noise += ", with the noise just inside it"
	}
	return fmt.Sprintf("Matrix: %s. Nonzeros: %s%s. Noise level: eps = %s.", matrix, cmp.Or(spec.Signal, "gaussian"), structure, noise)
}
