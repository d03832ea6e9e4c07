//go:build !amd64 || purego

package exact

const hasLanes = false

func (*lanes) apart() uint8 { return 0 }
