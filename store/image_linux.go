package store

import "golang.org/x/sys/unix"

// preferHugePages is for new memory that is about to be filled. Most of the time that takes goes on page faults.
func preferHugePages(memory []byte) {
	const hugePage = 2 << 20
	if len(memory) >= 2*hugePage {
		_ = unix.Madvise(memory, unix.MADV_HUGEPAGE) // It is only advice. Go starts a large array on a page.
	}
}
