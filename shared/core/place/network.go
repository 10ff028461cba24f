package place

// Networks whose addresses say little of where their users are, and that free geo data does not
// mark. The relays carry iCloud Private Relay, WARP, Google's VPN and companies' web gateways.
var (
	relayASNs     = map[int64]bool{13335: true, 36183: true, 54113: true, 36492: true, 22616: true, 53813: true, 62044: true, 55256: true}
	satelliteASNs = map[int64]bool{14593: true, 45700: true, 7155: true, 6621: true}
)

// Classified returns the place with what its ASN alone tells: that it is a relay, or a satellite link.
func (p Place) Classified() Place {
	if relayASNs[p.ASN] && (p.Anonymizer == "" || p.Anonymizer == Hosting) {
		p.Anonymous, p.Anonymizer = true, Relay
	}
	if satelliteASNs[p.ASN] {
		p.Connection = Satellite
	}
	return p
}

// AnonymizerOf recognises the largest relay and hosting networks by ASN, for sources that mark none.
func AnonymizerOf(asn int64) string {
	switch asn {
	case 13335, 36183, 54113: // Cloudflare, Akamai, Fastly: the exits of iCloud Private Relay and WARP
		return Relay
	case 16509, 14618, 396982, 8075, 31898, // Amazon (two), Google Cloud, Microsoft, Oracle
		14061, 16276, 24940, 63949, 20473, 51167, // DigitalOcean, OVH, Hetzner, Linode, Vultr, Contabo
		9009, 60068, 212238: // M247, Datacamp (two)
		return Hosting
	}
	return ""
}
