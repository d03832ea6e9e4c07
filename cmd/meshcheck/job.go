package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"

	"github.com/urfave/cli/v2"

	"github.com/meshcheck/meshcheck/internal/sys/atomicfile"
	"github.com/meshcheck/meshcheck/internal/sys/hugepage"
	"github.com/meshcheck/meshcheck/meshio"
	"github.com/meshcheck/meshcheck/pipeline"
	"github.com/meshcheck/meshcheck/report"
)

const inPlace = "in-place"

// operation is a command that makes one file from others. Progress, the report, the exit code and the
// flags for the output are the same for each.
type operation struct {
	name, usage, argsUsage, description string
	flags                               []cli.Flag
	// These add --in-place, --html, and a folder as the output.
	offersInPlace, offersPage, offersFolder bool
	// inputs picks the files to load from the operands, and says what is wrong with them or the flags.
	// If it is nil there must be just one.
	inputs func(operands []string) ([]string, error)
	// light is set if it makes little garbage, and so gains nothing from huge pages.
	light bool
	run   func(context.Context, []pipeline.Input, pipeline.Output, pipeline.Progress) (*pipeline.Result, error)
}

// outputSettings is the flags that all operations have.
type outputSettings struct {
	pipeline.Output
	batchSettings
	skipExisting bool
	report       report.Options
	html         string
	// page is open while jobs run, if html is set.
	page *report.Page
}

func (p *program) command(op operation) *cli.Command {
	s := &outputSettings{}
	flags := []cli.Flag{fileFlag("output", "write to `OUT`, whose extension picks the format; - is standard output", &s.Name, "o")}
	if op.offersInPlace {
		flags = append(flags, switchFlag(inPlace, "rewrite each file that needs it, and leave the others alone", &s.InPlace))
	}
	flags = append(flags, op.flags...)
	if op.offersPage {
		flags = append(flags, pictureFlag("html", "write a 3D view of before and after to `FILE`, a page that works offline", &s.html))
	}
	flags = append(flags,
		choiceFlag("output-format", "write `TYPE` whatever the name: stl (default for -), obj, ply, off, 3mf or glb",
			&s.Format, meshio.STL, meshio.OBJ, meshio.PLY, meshio.OFF, meshio.ThreeMF, meshio.GLB),
		switchFlag("ascii", "write STL or PLY as text", &s.ASCII),
		formatFlag(&s.report.Format),
		s.timeoutFlag(),
		configFlag())
	if op.offersFolder {
		flags = append(flags, grouped(groupMany, append(s.flags(), switchFlag("skip-existing", "leave out the files whose output is there, to resume a run", &s.skipExisting))...)...)
	}
	return &cli.Command{
		Name: op.name, Usage: op.usage, ArgsUsage: op.argsUsage, Description: op.description, Flags: flags,
		Action: func(c *cli.Context) error {
			if err := refuseSharedOutput(op.name, s.html, s.Name); err != nil {
				return err
			}
			return p.withPage(c.Context, s.html, func(page *report.Page) error {
				s.page = page
				if s.InPlace || op.offersFolder && isFolderName(s.Name) {
					return p.runCollection(c.Context, op, s, c.Args().Slice())
				}
				inputs, err := s.prepare(op, c.Args().Slice())
				if err != nil {
					return &usageError{op.name, err}
				}
				return p.deliver(c.Context, s, p.perform(c.Context, op, s, s.Output, inputs, true))
			})
		},
	}
}

// prepare refuses bad usage before any time is spent on the input.
func (s *outputSettings) prepare(op operation, operands []string) (inputs []string, err error) {
	if op.offersFolder && s.Name != "" && (s.list != "" || len(operands) == 1 && isFolderName(operands[0])) {
		return nil, errors.New("many files need a folder to go to, as in -o out/")
	}
	if op.inputs == nil {
		op.inputs = oneInput
	}
	if inputs, err = op.inputs(operands); err != nil {
		return nil, err
	}
	switch {
	case s.Name == "":
		return nil, errors.New("name the file to write with -o")
	case s.Format != "":
	case s.Name == report.StandardStream:
		s.Format = meshio.STL
	default:
		if s.Format, err = meshio.FormatOf(s.Name); err != nil {
			return nil, fmt.Errorf("%s: %w, or give --output-format", s.Name, err)
		}
	}
	if err := s.Format.Writable(); err != nil {
		return nil, fmt.Errorf("%s: %w; use .stl, .obj, .ply, .off, .3mf or .glb", s.Name, err)
	}
	isText := s.Format == meshio.OBJ || s.Format == meshio.OFF || s.ASCII && (s.Format == meshio.STL || s.Format == meshio.PLY)
	if isStdout(s.Name) && isTerminal(os.Stdout) && !isText {
		return nil, errors.New("binary data would garble the terminal: send it to a file or a pipe, or give --ascii")
	}
	if isStdout(s.Name) {
		s.Writer = os.Stdout
	}
	return inputs, refuseStdinTwice(op.name, inputs)
}

func oneInput(operands []string) ([]string, error) {
	switch len(operands) {
	case 0:
		return nil, errors.New("name the file to read")
	case 1:
		return operands, nil
	}
	return nil, fmt.Errorf("it reads one file, not %d; the file to write goes after -o", len(operands))
}

func failure(op operation, names []string, err error) *pipeline.Result {
	return &pipeline.Result{Change: report.Change{Command: op.name, Inputs: names, Err: err}}
}

// deliver reports on one job. It returns only errors that end the whole run.
func (p *program) deliver(ctx context.Context, s *outputSettings, result *pipeline.Result) error {
	var pageErr error
	if s.page != nil && !result.Skipped {
		bar := showProgress(ctx, true)
		bar.status.Store(&pipeline.Status{Stage: "draw", Done: 1})
		pageErr = result.Illustrate(ctx, s.page)
		bar.hide()
	}
	if ctx.Err() != nil || isClosedPipe(result.Err) {
		return result.Err
	} else if result.Err != nil {
		p.fail(exitFor(result.Err), result.Err)
	}
	return cmp.Or(newReport(reportStream(s.Name, s.html), s.report).Change(&result.Change), pageErr)
}

// perform runs the operation once, with a progress bar if it runs alone.
func (p *program) perform(ctx context.Context, op operation, s *outputSettings, out pipeline.Output, names []string, alone bool) *pipeline.Result {
	if info, err := os.Stat(out.Name); s.skipExisting && err == nil && info.Mode().IsRegular() {
		return &pipeline.Result{Change: report.Change{Command: op.name, Inputs: names, Output: out.Name, Skipped: true}}
	}
	bar := showProgress(ctx, alone)
	defer bar.hide()
	return attempt(ctx, strings.Join(names, ", "), s.timeout, func(ctx context.Context) (*pipeline.Result, error) {
		return p.follow(ctx, op, out, names, bar)
	}, func(err error) *pipeline.Result { return failure(op, names, err) })
}

// hugePageFaces is the size of input from which huge pages save more than the few milliseconds that they cost.
const hugePageFaces = 10_000

var prepareHeap = sync.OnceFunc(hugepage.PrepareHeap)

// follow runs the operation, and follows its stages with what only a whole program may do.
func (p *program) follow(ctx context.Context, op operation, out pipeline.Output, names []string, bar *progressBar) (*pipeline.Result, error) {
	// There is a temporary file while the output is tried out, before reading, and while it is written.
	target := cmp.Or(out.Name, names[0])
	release, placing := p.guard(target), false
	defer func() {
		release()
		if placing {
			p.placing.Unlock()
		}
	}()
	return op.run(ctx, each(names, source), out, func(status pipeline.Status) {
		collectSooner(status, bar.status.Load())
		switch status.Stage {
		case pipeline.StageRead:
			release()
			if !op.light && status.Faces >= hugePageFaces {
				prepareHeap()
			}
			if slices.Contains(names, report.StandardStream) {
				return // whatever feeds the pipe may be using the terminal
			}
		case pipeline.StageWrite:
			release()
			if format, _ := meshio.FormatOf(target); !placing && (format == meshio.OBJ || format == meshio.PLY) {
				p.placing.Lock()
				placing = true
			}
			release = p.guard(target)
			if isStdout(target) {
				bar.hide()
			}
		}
		bar.status.Store(&status)
	})
}

// collectSooner lowers the peak of memory: each stage can then use what the one before has left behind. That costs
// little, as a large mesh is a few arrays without pointers.
func collectSooner(status pipeline.Status, before *pipeline.Status) {
	const largeMesh, percent = 500_000, 40
	if status.Faces <= largeMesh || os.Getenv("GOGC") != "" {
		return
	}
	debug.SetGCPercent(percent)
	if before != nil && before.Stage != status.Stage {
		runtime.GC()
	}
}

// guard keeps Ctrl-C from ending the program while a file is being written. A pipe gets no such
// favour: it leaves nothing behind, and may block for ever.
func (p *program) guard(name string) (release func()) {
	if isStdout(name) || atomicfile.IsSpecial(name) {
		return func() {}
	}
	p.saving.RLock()
	return sync.OnceFunc(p.saving.RUnlock)
}

func isStdout(name string) bool { return name == report.StandardStream || name == "/dev/stdout" }

// reportStream is standard output, unless one of these files goes there.
func reportStream(files ...string) *os.File {
	if slices.ContainsFunc(files, isStdout) {
		return os.Stderr
	}
	return os.Stdout
}
