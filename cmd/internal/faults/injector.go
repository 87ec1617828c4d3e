package faults

import "strings"

// A verdict is what becomes of one call.
type verdict int

const (
	proceed verdict = iota
	shorten
	fail
	kill
)

// An injector follows a child's calls on behalf of one fault.
type injector struct {
	Fault
	seen      int
	shortened string // The file whose next write takes the effect.
	struck    bool
}

func (in *injector) judge(call Call) verdict {
	if !in.covers(call) {
		return proceed
	}
	in.seen++
	switch {
	case in.struck && in.Effect == FailOnward:
		return fail
	case in.struck, in.seen < in.N:
		return proceed
	case in.seen == in.N && in.Short && call.Kind == Write:
		in.shortened = call.Path
		return shorten
	case in.shortened != "" && call != Call{Kind: Write, Path: in.shortened}:
		return proceed
	}
	in.struck = true
	if in.Effect == Kill {
		return kill
	}
	return fail
}

func (f Fault) covers(call Call) bool {
	if f.Kind != Any && f.Kind != call.Kind {
		return false
	}
	return f.Under == "" || strings.HasPrefix(call.Path+"/", f.Under+"/")
}
