// Package ids builds partition keys and ids.
//
//	U#<tenant>#<user hash>   all that is kept about one user, in both tables
//	T#<tenant>               a tenant's settings and API keys
//	<list>#<tenant>#<0-7>    an index partition, sharded so that no tenant has a hot one
//
// Text from outside is hashed before it enters a key, so no id can reach into
// another's partition and no key exceeds DynamoDB's length limits. The package
// that owns an item documents its sort key.
package ids

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/base32"
	"encoding/binary"
	"hash/fnv"
	"strconv"
	"strings"
	"time"

	"sessionguard/shared/platform/table"
)

// alphabet is Crockford's base 32. It sorts in numeric order, and no two of its
// characters look alike.
const alphabet = "0123456789abcdefghjkmnpqrstvwxyz"

var encoding = base32.NewEncoding(alphabet).WithPadding(base32.NoPadding)

// Lengths, in characters, of the hashes and ids that this package makes.
const (
	HashLen  = 24
	StampLen = 11
)

// Hash returns 120 bits of the SHA-256 of the parts. Moving text from one part
// to the next changes it.
func Hash(parts ...string) string {
	input := make([]byte, 0, 256)
	for _, part := range parts {
		input = binary.AppendUvarint(input, uint64(len(part)))
		input = append(input, part...)
	}
	sum := sha256.Sum256(input)
	return encoding.EncodeToString(sum[:15])
}

// Random returns n unguessable characters, of five bits each.
func Random(n int) string {
	text := make([]byte, n)
	_, _ = rand.Read(text) // it never fails
	for i, b := range text {
		text[i] = alphabet[b%32]
	}
	return string(text)
}

// WellFormed reports whether text is n characters of the kind that this package makes.
func WellFormed(text string, n int) bool {
	return len(text) == n && strings.Trim(text, alphabet) == ""
}

// Stamp encodes a time, to the microsecond, so that later times sort later.
// Times outside the years 1970 to 3111 are moved to the nearer end.
func Stamp(t time.Time) string {
	micros := min(max(t.UnixMicro(), 0), 1<<(5*StampLen)-1)
	var text [StampLen]byte
	for i := StampLen - 1; i >= 0; i-- {
		text[i] = alphabet[micros%32]
		micros /= 32
	}
	return string(text[:])
}

// digits holds each character's position in the alphabet, or -1.
var digits = func() (all [256]int8) {
	for c := range all {
		all[c] = int8(strings.IndexByte(alphabet, byte(c)))
	}
	return all
}()

// Time reads the stamp that an id starts with.
func Time(id string) time.Time {
	var micros int64
	for i := range min(len(id), StampLen) {
		micros = micros*32 + int64(digits[id[i]])
	}
	return time.UnixMicro(micros).UTC()
}

// NewID returns a unique id that sorts by time.
func NewID(at time.Time) string { return Stamp(at) + Random(15) }

// DerivedID returns an id like [NewID]'s that is the same for the same source,
// so that handling a record twice writes one item.
func DerivedID(at time.Time, source ...string) string { return Stamp(at) + Hash(source...)[:15] }

// User locates one user's items.
type User struct {
	Tenant string
	Hash   string
}

// UserOf locates the user with this id.
func UserOf(tenant, userID string) User { return User{tenant, Hash("user", tenant, userID)} }

// Partition returns the user's partition key.
func (u User) Partition() string { return "U#" + u.Tenant + "#" + u.Hash }

// Key returns the key of one of the user's items.
func (u User) Key(sort string) table.Key { return table.Key{PK: u.Partition(), SK: sort} }

// Tenant returns the key of one of a tenant's own items.
func Tenant(tenant, sort string) table.Key { return table.Key{PK: "T#" + tenant, SK: sort} }

// shards is part of the stored format: changing it hides items.
const shards = 8

// Shard returns the partition of a tenant's list that holds an id.
func Shard(list, tenant, id string) string {
	hash := fnv.New32a()
	_, _ = hash.Write([]byte(id))
	return shard(list, tenant, int(hash.Sum32()%shards))
}

// Shards returns all the partitions of a tenant's list.
func Shards(list, tenant string) []string {
	all := make([]string, shards)
	for i := range all {
		all[i] = shard(list, tenant, i)
	}
	return all
}

func shard(list, tenant string, n int) string { return list + "#" + tenant + "#" + strconv.Itoa(n) }
