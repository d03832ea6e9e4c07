package isosurface

import "math/bits"

// siteTable finds the node at a site. A map would miss the cache for nearly every one, so this keeps the
// sites of one size together in bricks of 4 × 4 × 4, and hashes those.
type siteTable struct {
	numbers map[site]int32
	bricks  paged[[64]nodeID] // 1 + a node, or 0
}

// brickOf names a brick by its lowest corner and its step, for which that leaves a bit free.
func brickOf(s site) (brick site, place int) {
	const ones = 1 | 1<<axisBits | 1<<(2*axisBits)
	level := bits.TrailingZeros32(uint32(s.step()))
	within := s >> level & (3 * ones)
	return s&^(within<<level) | 1<<level, int(within|within>>(axisBits-2)|within>>(2*axisBits-4)) & 63
}

func (t *siteTable) get(s site) nodeID {
	brick, place := brickOf(s)
	if number, known := t.numbers[brick]; known {
		return t.bricks.at(number)[place] - 1
	}
	return noNode
}

func (t *siteTable) put(s site, id nodeID) {
	brick, place := brickOf(s)
	number, known := t.numbers[brick]
	if !known {
		number = t.bricks.grow(1)
		t.numbers[brick] = number
	}
	t.bricks.at(number)[place] = id + 1
}
