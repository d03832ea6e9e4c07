package hugepage

import "syscall"

// adviseHuge is only a hint, so its failure is no error. It covers whole huge pages, or both ends would be left out.
func adviseHuge(start, size uintptr) {
	lo, hi := start&^(hugePage-1), (start+size+hugePage-1)&^(hugePage-1)
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, lo, hi-lo, syscall.MADV_HUGEPAGE)
}
