package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// interruptGrace is how long work has to notice Ctrl-C. Ending without it is safe, because every write is atomic.
const interruptGrace = 700 * time.Millisecond

// listenForInterrupts returns the context that a signal ends, shortly before it ends the process.
func (a *app) listenForInterrupts() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		for range signals {
			claimed := a.nextInterrupt.Swap(nil)
			if claimed != nil {
				(*claimed)()
				continue
			}
			cancel()
			time.Sleep(interruptGrace)
			os.Exit(a.fail(ctx.Err()))
		}
	}()
	return ctx
}

// claimInterrupt makes the next signal end only the context that it returns.
func (a *app) claimInterrupt(ctx context.Context) (_ context.Context, release func()) {
	ctx, cancel := context.WithCancel(ctx)
	a.nextInterrupt.Store(&cancel)
	return ctx, func() {
		a.nextInterrupt.Store(nil)
		cancel()
	}
}
