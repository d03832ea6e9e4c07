package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/pipeline"
	"github.com/meshcheck/meshcheck/report"
	"github.com/meshcheck/meshcheck/validate"
)

type checkSettings struct {
	rules  pipeline.CheckOptions
	report report.Options
	batchSettings
	html, png string
}

func (p *program) checkCommand() *cli.Command {
	s := &checkSettings{}
	return &cli.Command{
		Name: "check", Usage: "say whether meshes are valid solids, and where they are not", ArgsUsage: "[flags] FILE|DIR...",
		Description: describe(`Folders are searched for mesh files, and "-" is standard input. Lengths are in millimetres.
Exit 0: all valid. Exit 1: one is not valid. Exit 2: one could not be checked.`,
			"meshcheck part.stl",
			"meshcheck part.stl --html part.html --png part.png",
			"meshcheck check --profile slicer parts/",
			"meshcheck part.stl --min-wall 0.8 --build-volume 220x220x250 --max-overhang 45",
			"meshcheck check --format json --ignore fine-detail *.3mf"),
		Flags: slices.Concat([]cli.Flag{
			choiceFlag("profile", "`PROFILE` says what is an error: body (default), manifold (contacts too) or slicer (only what makes a slicer guess)",
				&s.rules.Profile, validate.Body, validate.Manifold, validate.Slicer),
			epsilonFlag(&s.rules.Epsilon, &s.rules.AutoEpsilon),
			lengthFlag("resolution", "warn of faces thinner than `R` (default 0.001)", &s.rules.Resolution),
			ignoreFlag(&s.rules.Ignore),
			lengthFlag("min-wall", "fail on walls thinner than `T`", &s.rules.Printer.MinWall),
			newFlag("build-volume", "fail on a part larger than `XxYxZ`, as in 220x220x250", parseSize, into(&s.rules.Printer.BuildVolume)),
			newFlag("max-overhang", "warn of faces that lean more than `DEG` degrees from the vertical", parseLean, into(&s.rules.Printer.MaxOverhang)),
			choiceFlag("format", "report as `FORMAT`: text (default), json, github or junit",
				&s.report.Format, report.Text, report.JSON, report.GitHub, report.JUnit),
			pictureFlag("html", "write a 3D view of the faults to `FILE`, a page that works offline", &s.html),
			pictureFlag("png", "draw the faults in `FILE`; for several meshes, name a folder", &s.png),
			switchFlag("verbose", "list more places for each finding, also in a valid file", &s.report.Verbose),
		}, s.flags(), []cli.Flag{s.timeoutFlag(), configFlag()}),
		Action: func(c *cli.Context) error { return p.check(c.Context, c.Args().Slice(), s) },
	}
}

func parseCount(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 {
		return 0, fmt.Errorf("it must be a whole number of 1 or more, not %q", text)
	}
	return n, nil
}

func parseSize(text string) (mesh.Vec3, error) {
	sides := strings.Split(strings.NewReplacer("X", "x", "×", "x").Replace(text), "x")
	if size, ok := parseThree(sides, parsePositive); ok {
		return size, nil
	}
	return mesh.Vec3{}, fmt.Errorf("give three lengths above 0, as in 220x220x250, not %q", text)
}

func parseLean(text string) (float64, error) {
	degrees, err := parsePositive(text)
	if err != nil || degrees > 90 {
		return 0, fmt.Errorf("give an angle above 0 and up to 90, such as 45, not %q", text)
	}
	return degrees, nil
}

func (p *program) check(ctx context.Context, names []string, s *checkSettings) error {
	if len(names) == 0 && s.list == "" {
		return misuse("check", "name a file or a folder to check")
	}
	if err := cmp.Or(refuseStdinTwice("check", append(slices.Clip(names), s.list)), refuseSharedOutput("check", s.html, s.png)); err != nil {
		return err
	}
	if isStdout(s.png) && isTerminal(os.Stdout) {
		return misuse("check", "a picture would garble the terminal: send it to a file or a pipe")
	}
	inputs, count := walker{ctx: ctx}.inputs(names, s.list), 0
	if s.png != "" {
		all := slices.Collect(inputs)
		inputs, count = slices.Values(all), len(all)
	}
	pictures, err := p.newAlbum(s.png, count)
	if err != nil {
		return err
	}
	out := newReport(reportStream(s.html, s.png), s.report)
	return p.withPage(ctx, s.html, func(page *report.Page) error {
		err := inOrder(ctx, inputs, s.jobs, s.judge, func(f *report.File) error {
			if f.Err != nil {
				p.fail(exitFor(f.Err), f.Err)
			} else if !f.Valid() {
				p.fail(exitInvalid, nil)
			}
			if err := cmp.Or(out.File(f), pictures.add(f)); err != nil || page == nil {
				return err
			}
			return page.File(f)
		})
		if err != nil {
			return err
		}
		return out.Close()
	})
}

func (s *checkSettings) judge(ctx context.Context, in input) *report.File {
	failed := func(err error) *report.File { return &report.File{Name: in.name, Err: err} }
	if in.err != nil {
		return failed(in.err)
	}
	const facetBytes, margin = 50, 10 // a check makes less garbage than other jobs, so its input must be larger
	if info, err := os.Stat(in.name); err == nil && info.Size() > margin*hugePageFaces*facetBytes {
		prepareHeap()
	}
	return attempt(ctx, in.name, s.timeout, func(ctx context.Context) (*report.File, error) {
		return pipeline.Check(ctx, source(in.name), s.rules)
	}, failed)
}
