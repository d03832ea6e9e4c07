// Meshcheck checks, repairs and converts triangle meshes. Run "meshcheck --help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/meshcheck/meshcheck/internal/words"
)

// exitCode rises with the trouble, so the worst of several is their maximum.
type exitCode int

const (
	exitDone    exitCode = 0
	exitInvalid exitCode = 1
	exitTrouble exitCode = 2
	// A shell gives 128 plus the signal's number for a program that a signal has ended.
	exitSignal     exitCode = 128
	exitClosedPipe          = exitSignal + exitCode(syscall.SIGPIPE)
)

// patience is how long work may take to notice Ctrl-C before the program leaves without it.
const patience = 300 * time.Millisecond

// program is the state of one run.
type program struct {
	// code is the worst outcome so far.
	code exitCode
	// saving is held, for reading, while there is a temporary file that leaving would strand.
	saving sync.RWMutex
	// placing is held while images may be put beside an output, so that two jobs cannot pick one name.
	placing sync.Mutex
	// drafts has a key for each picture or page that is not yet whole.
	drafts sync.Map
}

func main() {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	// A closed pipe then shows as a failed write, and temporary files get removed.
	signal.Ignore(syscall.SIGPIPE)

	ctx, cancel := context.WithCancel(context.Background())
	p := &program{}
	done := make(chan exitCode, 1)
	go func() { done <- p.run(ctx, os.Args[1:]) }()
	select {
	case code := <-done:
		os.Exit(int(code))
	case received := <-signals:
		signal.Stop(signals) // a second Ctrl-C ends the program at once
		cancel()
		select {
		case <-done:
		case <-time.After(patience):
			p.saving.Lock()
			p.discardDrafts()
		}
		complain(errors.New("interrupted"))
		number, _ := received.(syscall.Signal)
		os.Exit(int(exitSignal) + int(number))
	}
}

func (p *program) run(ctx context.Context, args []string) exitCode {
	err := p.dispatch(ctx, args)
	switch {
	case err == nil || ctx.Err() != nil:
		return p.code
	case isClosedPipe(err):
		return exitClosedPipe
	}
	complain(err)
	if usage, ok := errors.AsType[*usageError](err); ok {
		fmt.Fprintf(os.Stderr, "See \"meshcheck %s --help\".\n", usage.command)
	}
	return exitTrouble
}

// fail notes an outcome that does not stop the run, and its reason if there is one to give.
func (p *program) fail(code exitCode, reason error) {
	p.code = max(p.code, code)
	if reason != nil {
		complain(reason)
	}
}

func complain(err error) { fmt.Fprintln(os.Stderr, "meshcheck:", words.Plain(err.Error())) }

// usageError is a command line that makes no sense.
type usageError struct {
	command string
	error
}

func misuse(command, format string, args ...any) error {
	return &usageError{command, fmt.Errorf(format, args...)}
}
