package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"
	"unicode/utf8"
)

const (
	// quietFor keeps the bar from flashing up on quick work.
	quietFor    = 400 * time.Millisecond
	redrawEvery = 100 * time.Millisecond
	barWidth    = 24
)

// A status is standard error: messages, and on a terminal a progress bar below them.
type status struct {
	out  io.Writer
	live bool

	mu           sync.Mutex
	task         string
	done         float64
	began, drawn time.Time
	width        int // Of the bar on the screen.
}

// say prints a line. A failure to do so has nowhere to be reported.
func (s *status) say(format string, args ...any) {
	lines := strings.Split(fmt.Sprintf(format, args...), "\n")
	for i, line := range lines {
		lines[i] = printable(line)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.draw("")
	_, _ = fmt.Fprintln(s.out, strings.Join(lines, "\n"))
}

func (s *status) warn(warnings []string) {
	for _, warning := range warnings {
		s.say("warning: %s", warning)
	}
}

func (s *status) clear() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.draw("")
}

func (s *status) progress(task string, done float64) {
	if !s.live {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	now := time.Now()
	if task != s.task || done < s.done/2 { // A new stage.
		s.task = task
		s.began = now
	}
	s.done = done
	if now.Sub(s.began) >= quietFor && now.Sub(s.drawn) >= redrawEvery && done > 0 {
		s.drawn = now
		s.draw(bar(task, done, now.Sub(s.began)))
	}
}

func bar(task string, done float64, elapsed time.Duration) string {
	done = min(done, 1)
	filled := int(done * barWidth)
	left := time.Duration(float64(elapsed) * (1 - done) / done).Round(time.Second)
	return fmt.Sprintf("%s [%s%s] %2.0f%%, %v left",
		task, strings.Repeat("#", filled), strings.Repeat("-", barWidth-filled), 100*done, left)
}

// draw overwrites the bar with spaces rather than an escape code, which every terminal understands.
func (s *status) draw(line string) {
	if s.width > 0 || line != "" {
		_, _ = fmt.Fprintf(s.out, "\r%s\r%s", strings.Repeat(" ", s.width), line)
	}
	s.width = len(line)
}

// printable spells out whatever a terminal would act on rather than show.
func printable(text string) string {
	active := func(c rune) bool {
		return unicode.IsControl(c) || unicode.Is(unicode.Bidi_Control, c) || c == utf8.RuneError
	}
	if !strings.ContainsFunc(text, active) {
		return text
	}
	var safe strings.Builder
	for _, c := range text {
		if active(c) {
			safe.WriteString(strings.Trim(strconv.QuoteRuneToASCII(c), "'"))
		} else {
			safe.WriteRune(c)
		}
	}
	return safe.String()
}
