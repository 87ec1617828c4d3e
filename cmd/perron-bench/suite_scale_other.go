//go:build !linux

package main

import "os"

func forgetOwnPeak() {}

func peakOfChild(*os.ProcessState) int64 { return 0 }
