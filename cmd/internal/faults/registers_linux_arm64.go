package faults

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// cancelCall makes the kernel skip the call that a thread is entering. Its number has a register set to itself.
func cancelCall(thread int) error {
	const systemCallSet = 0x404 // NT_ARM_SYSTEM_CALL
	number := int32(-1)
	vector := unix.Iovec{Base: (*byte)(unsafe.Pointer(&number)), Len: uint64(unsafe.Sizeof(number))}
	return ptrace(unix.PTRACE_SETREGSET, thread, systemCallSet, unsafe.Pointer(&vector))
}

func setArgument(thread, index int, value uint64) error {
	var registers unix.PtraceRegs
	if err := unix.PtraceGetRegs(thread, &registers); err != nil {
		return err
	}
	registers.Regs[index] = value
	return unix.PtraceSetRegs(thread, &registers)
}

func setResult(thread int, result int64) error { return setArgument(thread, 0, uint64(result)) }
