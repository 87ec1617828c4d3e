//go:build !linux || !(amd64 || arm64)

package faults

import (
	"context"
	"fmt"
	"io/fs"
	"os"
)

var errPlatform = fmt.Errorf("%w: that takes Linux on amd64 or arm64", ErrUnsupported)

// Run returns an error that matches [ErrUnsupported].
func (*Disk) Run(context.Context, Command) (Outcome, error) { return Outcome{}, errPlatform }

func inodeNumber(fs.FileInfo) (uint64, error) { return 0, errPlatform }

func skipHole(_ *os.File, offset, _ int64) int64 { return offset }
