package mesh

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/bits"
	"runtime"
	"slices"
	"sync"

	"github.com/meshcheck/meshcheck/internal/sys/hugepage"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
)

// Points are welded in blocks that fit a core's cache, and the blocks then with each other.
const (
	blockBits   = 15
	blockPoints = 1 << blockBits
	blockFaces  = blockPoints / 4
)

// Welded returns the mesh with vertices of equal coordinates made one (-0 equals 0). Faces keep their
// numbers, also those that collapse. The result may be m, or share its colours.
func (m *Mesh) Welded() *Mesh {
	blocks := slices.Collect(slices.Chunk(m.Vertices, blockPoints))
	ids, distinct := numberPoints(blocks)
	if distinct == len(m.Vertices) {
		return m
	}
	return m.renumbered(gatherPoints(nil, blocks, ids, distinct), slices.Concat(ids...))
}

// FromTriangles builds a welded mesh of count faces without ever holding all their corners.
// It calls read, from several goroutines at once, to fill into with the triangles from first on.
// Of several errors it returns the one from the earliest triangles.
func FromTriangles(ctx context.Context, count int, read func(first int, into []Triangle) error) (*Mesh, error) {
	if count < 0 || count > 0 && read == nil {
		return nil, fmt.Errorf("%d triangles cannot be read: the count is negative, or read is nil", count)
	}
	m := &Mesh{Faces: hugepage.Make[Face](count)}
	blocks := make([][]Vec3, parallel.Pieces(count, blockFaces))
	failures := make([]error, len(blocks))
	welders := make([]*blockWelder, parallel.Workers())
	// A closed surface has half as many vertices as faces, and the blocks repeat some.
	store := &pointStore{points: hugepage.Make[Vec3](count*5/8 + 4)[:0]}
	store.turned.L = &store.mutex
	err := parallel.Ranges(ctx, count, blockFaces, func(worker, lo, hi int) {
		if welders[worker] == nil {
			faces := min(count, blockFaces)
			welders[worker] = &blockWelder{triangles: make([]Triangle, faces), slots: make([]uint16, 1<<bits.Len(uint(4*faces)))}
		}
		w, block := welders[worker], lo/blockFaces
		var points []Vec3
		defer func() { blocks[block] = store.keep(block, points) }()
		failures[block] = read(lo, w.triangles[:hi-lo])
		if failures[block] == nil {
			points = w.weld(m.Faces[lo:hi])
		}
	})
	if err := cmp.Or(append(failures, err)...); err != nil {
		return nil, err
	}
	ids, distinct := numberPoints(blocks)
	m.Vertices = gatherPoints(store.points, blocks, ids, distinct)
	parallel.Do(count, blockFaces, func(lo, hi int) {
		id := ids[lo/blockFaces]
		for i := lo; i < hi; i++ {
			f := &m.Faces[i]
			f[0], f[1], f[2] = id[f[0]], id[f[1]], id[f[2]]
		}
	})
	return m, nil
}

type blockWelder struct {
	triangles []Triangle
	points    []Vec3
	slots     []uint16 // 1 + an index into points, or 0
}

// weld fills faces with indices into the distinct corners of w.triangles, which it returns until the next call.
func (w *blockWelder) weld(faces []Face) []Vec3 {
	clear(w.slots)
	points, slots, mask := w.points[:0], w.slots, uint32(len(w.slots)-1)
	for i := range faces {
		for k := range 3 {
			p := &w.triangles[i][k]
			at := hashPoint(p) & mask
			for slots[at] != 0 && !samePoint(&points[slots[at]-1], p) {
				at = (at + 1) & mask
			}
			if slots[at] == 0 {
				points = append(points, *p)
				slots[at] = uint16(len(points))
			}
			faces[i][k] = VertexID(slots[at] - 1)
		}
	}
	w.points = points
	return points
}

// pointStore holds the blocks' points in order in one array, so that they can be gathered in place.
type pointStore struct {
	points []Vec3
	mutex  sync.Mutex
	turned sync.Cond
	turn   int
}

// keep returns a copy of a block's points. It waits for the blocks before, which have all been started.
func (s *pointStore) keep(block int, points []Vec3) []Vec3 {
	s.mutex.Lock()
	for s.turn != block {
		s.turned.Wait()
	}
	from := len(s.points)
	fits := from+len(points) <= cap(s.points)
	if fits {
		s.points = s.points[:from+len(points)]
	} else {
		s.points = slices.Clip(s.points)
	}
	room := s.points[from:]
	s.turn++
	s.mutex.Unlock()
	s.turned.Broadcast()
	if !fits {
		return slices.Clone(points)
	}
	return room[:copy(room, points)]
}

// hashPoint mixes by folded multiplication with odd constants. It adds 0 to turn -0 into 0.
func hashPoint(p *Vec3) uint32 {
	high, low := bits.Mul64(math.Float64bits(p.X+0)^0x9e3779b97f4a7c15, math.Float64bits(p.Y+0)^0xc2b2ae3d27d4eb4f)
	high, low = bits.Mul64(high^low^math.Float64bits(p.Z+0), 0xd6e8feb86659fd93)
	return uint32((high ^ low) >> 16)
}

// samePoint takes all NaNs as one point, or a file of them would pile up in one slot.
func samePoint(a, b *Vec3) bool { return *a == *b || !a.IsFinite() && !b.IsFinite() }

// numberPoints numbers the distinct points in the order in which they first appear.
func numberPoints(blocks [][]Vec3) (ids [][]VertexID, distinct int) {
	hashes, ids := alike[uint32](blocks), alike[VertexID](blocks)
	parallel.Do(len(blocks), 1, func(b, _ int) {
		for i := range blocks[b] {
			hashes[b][i] = hashPoint(&blocks[b][i])
		}
	})
	shards := min(parallel.Workers(), len(blocks))
	parallel.Do(shards, 1, func(shard, _ int) { linkRepeats(blocks, hashes, ids, shard, shards) })
	for _, block := range ids {
		for i, link := range block {
			if link == 0 {
				block[i] = VertexID(distinct)
				distinct++
			} else {
				block[i] = ids[(link-1)>>blockBits][(link-1)&(blockPoints-1)]
			}
		}
	}
	return ids, distinct
}

// alike returns blocks of the same lengths, in one allocation.
func alike[T any](blocks [][]Vec3) [][]T {
	total := 0
	for _, block := range blocks {
		total += len(block)
	}
	out, rest := make([][]T, len(blocks)), hugepage.Make[T](total)
	for b, block := range blocks {
		out[b], rest = rest[:len(block)], rest[len(block):]
	}
	return out
}

// slot is an entry of a hash table of points, with linear probing. Its link is 0 if it is free.
type slot struct {
	hash uint32
	link VertexID
}

// resized returns the table with room for this many entries.
func resized(slots []slot, entries int) []slot {
	out := hugepage.Make[slot](1 << bits.Len(uint(entries+entries/2)))
	for _, s := range slots {
		for at := int(s.hash); s.link != 0; at++ {
			if free := &out[at&(len(out)-1)]; free.link == 0 {
				*free = s
				break
			}
		}
	}
	return out
}

// inShard is 1 or 0, as a branch on it could not be foreseen.
func inShard(hash uint32, shard, shards int) uint64 {
	return ((uint64(hash)*uint64(shards)>>32 ^ uint64(shard)) - 1) >> 63
}

// hashSet has, for the low bits of a hash, whether they were seen, and whether again.
type hashSet []struct{ seen, again uint64 }

func (s hashSet) bit(hash uint32) uint64 { return s[int(hash/64)&(len(s)-1)].again >> (hash % 64) & 1 }

// repeatedHashes finds the hashes of one shard that may come more than once, and about how many points have them.
// Most points come once, and then need no place in a table.
func repeatedHashes(hashes [][]uint32, shard, shards int) (set hashSet, points int) {
	for _, block := range hashes {
		points += len(block)
	}
	const pointsPerWord = 8 // at most one point in eight is then taken for a repeat by chance
	set, points = make(hashSet, 1<<bits.Len(uint(points/shards/pointsPerWord))), 0
	for _, block := range hashes {
		for _, hash := range block {
			word, bit := &set[int(hash/64)&(len(set)-1)], inShard(hash, shard, shards)<<(hash%64)
			word.again |= word.seen & bit
			word.seen |= bit
		}
	}
	for _, word := range set {
		points += bits.OnesCount64(word.again)
	}
	return set, 2 * points
}

// linkRepeats sets the link of each repeated point in one shard of the hash values to 1 + the place
// where that point first appears.
func linkRepeats(blocks [][]Vec3, hashes [][]uint32, links [][]VertexID, shard, shards int) {
	suspects, expected := repeatedHashes(hashes, shard, shards)
	var slots []slot
	var mask uint32
	used := 0
	at := func(link VertexID) *Vec3 { return &blocks[(link-1)>>blockBits][(link-1)&(blockPoints-1)] }
	var batch [64]int32
	for b, block := range hashes {
		for next := 0; next < len(block); {
			if 3*(used+len(batch)) > 2*len(slots) {
				slots = resized(slots, max(used+len(batch), expected))
				mask = uint32(len(slots) - 1)
			}
			n := 0
			for ; n < len(batch) && next < len(block); next++ {
				batch[n] = int32(next)
				n += int(inShard(block[next], shard, shards) & suspects.bit(block[next]))
			}
			// Loops without branches fetch a whole batch's slots, then their points, from memory at once.
			var likely [len(batch)]VertexID
			for k, i := range batch[:n] {
				likely[k] = max(slots[block[i]&mask].link, 1)
			}
			fetched := 0.0
			for _, link := range likely[:n] {
				fetched += at(link).X
			}
			runtime.KeepAlive(fetched)
			for _, i := range batch[:n] {
				hash := block[i]
				s := &slots[hash&mask]
				for probe := hash + 1; s.link != 0 && (s.hash != hash || !samePoint(at(s.link), &blocks[b][i])); probe++ {
					s = &slots[probe&mask]
				}
				links[b][i] = s.link
				if s.link == 0 {
					*s = slot{hash, VertexID(b<<blockBits) + VertexID(i) + 1}
					used++
				}
			}
		}
	}
}

// gatherPoints lists the distinct points, in room if they fit. That may start with the first blocks.
func gatherPoints(room []Vec3, blocks [][]Vec3, ids [][]VertexID, distinct int) []Vec3 {
	if cap(room) < distinct {
		room = hugepage.Make[Vec3](distinct)
	}
	points := room[:0]
	for b, block := range ids {
		for i, id := range block {
			if int(id) == len(points) {
				points = append(points, blocks[b][i])
			}
		}
	}
	return slices.Clip(points)
}
