package faults

import "golang.org/x/sys/unix"

func editRegisters(thread int, edit func(*unix.PtraceRegs)) error {
	var registers unix.PtraceRegs
	if err := unix.PtraceGetRegs(thread, &registers); err != nil {
		return err
	}
	edit(&registers)
	return unix.PtraceSetRegs(thread, &registers)
}

// cancelCall makes the kernel skip the call that a thread is entering.
func cancelCall(thread int) error {
	return editRegisters(thread, func(r *unix.PtraceRegs) { r.Orig_rax = ^uint64(0) })
}

func setArgument(thread, index int, value uint64) error {
	return editRegisters(thread, func(r *unix.PtraceRegs) {
		arguments := []*uint64{&r.Rdi, &r.Rsi, &r.Rdx, &r.R10, &r.R8, &r.R9}
		*arguments[index] = value
	})
}

func setResult(thread int, result int64) error {
	return editRegisters(thread, func(r *unix.PtraceRegs) { r.Rax = uint64(result) })
}
