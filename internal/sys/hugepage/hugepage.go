// Package hugepage puts the arrays that grow with a mesh on huge pages.
package hugepage

import (
	"runtime"
	"runtime/debug"
	"unsafe"
)

// hugePage is the size of a huge page on the systems that have them.
const hugePage = 2 << 20

// Make is make([]T, n), on huge pages where the system offers them on request. Faulting in small pages
// one by one would otherwise take a third of the time of a check.
func Make[T any](n int) []T {
	s := make([]T, n)
	if size := n * int(unsafe.Sizeof(*new(T))); size >= hugePage {
		adviseHuge(uintptr(unsafe.Pointer(&s[0])), uintptr(size))
	}
	return s
}

// PrepareHeap asks for huge pages for the next 256 MB of the heap, whatever will be put there, which saves a boolean
// a seventh of its time. It is not for libraries. The memory is not touched, and is free again at once.
func PrepareHeap() {
	if runtime.GOOS != "linux" {
		return
	}
	percent := debug.SetGCPercent(-1)
	// In pieces, as Go clears all of one that begins in memory which has been used.
	var pieces [32][]byte
	for i := range pieces {
		pieces[i] = Make[byte](4 * hugePage)
	}
	runtime.KeepAlive(&pieces)
	runtime.GC()
	debug.SetGCPercent(percent)
}
