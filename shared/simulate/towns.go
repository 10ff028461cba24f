package simulate

// town is a city's facts. Its offset from UTC, in hours, ignores summer time.
type town struct {
	country, name, locale, zone string
	latitude, longitude         float64
	offset, weight              float64
}

var towns = []town{
	{"US", "New York", "en-US", "America/New_York", 40.71, -74.01, -5, 5},
	{"US", "Boston", "en-US", "America/New_York", 42.36, -71.06, -5, 2},
	{"US", "Chicago", "en-US", "America/Chicago", 41.88, -87.63, -6, 3},
	{"US", "Dallas", "en-US", "America/Chicago", 32.78, -96.80, -6, 2},
	{"US", "Houston", "en-US", "America/Chicago", 29.76, -95.37, -6, 2},
	{"US", "Los Angeles", "en-US", "America/Los_Angeles", 34.05, -118.24, -8, 4},
	{"US", "San Francisco", "en-US", "America/Los_Angeles", 37.77, -122.42, -8, 2},
	{"CA", "Toronto", "en-CA", "America/Toronto", 43.65, -79.38, -5, 2},
	{"CA", "Montreal", "en-CA", "America/Toronto", 45.50, -73.57, -5, 1},
	{"MX", "Mexico City", "es-MX", "America/Mexico_City", 19.43, -99.13, -6, 3},
	{"MX", "Guadalajara", "es-MX", "America/Mexico_City", 20.67, -103.35, -6, 1},
	{"BR", "São Paulo", "pt-BR", "America/Sao_Paulo", -23.55, -46.63, -3, 4},
	{"BR", "Rio de Janeiro", "pt-BR", "America/Sao_Paulo", -22.91, -43.17, -3, 2},
	{"PE", "Lima", "es-PE", "America/Lima", -12.05, -77.04, -5, 2},
	{"PE", "Arequipa", "es-PE", "America/Lima", -16.41, -71.54, -5, 0.5},
	{"GB", "London", "en-GB", "Europe/London", 51.51, -0.13, 0, 5},
	{"GB", "Manchester", "en-GB", "Europe/London", 53.48, -2.24, 0, 2},
	{"GB", "Edinburgh", "en-GB", "Europe/London", 55.95, -3.19, 0, 1},
	{"ES", "Madrid", "es-ES", "Europe/Madrid", 40.42, -3.70, 1, 4},
	{"ES", "Barcelona", "es-ES", "Europe/Madrid", 41.39, 2.17, 1, 3},
	{"ES", "Valencia", "es-ES", "Europe/Madrid", 39.47, -0.38, 1, 1},
	{"ES", "Seville", "es-ES", "Europe/Madrid", 37.39, -5.98, 1, 1},
	{"FR", "Paris", "fr-FR", "Europe/Paris", 48.86, 2.35, 1, 4},
	{"FR", "Lyon", "fr-FR", "Europe/Paris", 45.76, 4.84, 1, 1},
	{"DE", "Berlin", "de-DE", "Europe/Berlin", 52.52, 13.40, 1, 3},
	{"DE", "Frankfurt", "de-DE", "Europe/Berlin", 50.11, 8.68, 1, 2},
	{"DE", "Munich", "de-DE", "Europe/Berlin", 48.14, 11.58, 1, 2},
	{"NL", "Amsterdam", "nl-NL", "Europe/Amsterdam", 52.37, 4.90, 1, 2},
	{"NL", "Rotterdam", "nl-NL", "Europe/Amsterdam", 51.92, 4.48, 1, 1},
	{"IT", "Rome", "it-IT", "Europe/Rome", 41.90, 12.50, 1, 2},
	{"IT", "Milan", "it-IT", "Europe/Rome", 45.46, 9.19, 1, 2},
	{"PL", "Warsaw", "pl-PL", "Europe/Warsaw", 52.23, 21.01, 1, 1.5},
	{"PL", "Kraków", "pl-PL", "Europe/Warsaw", 50.06, 19.94, 1, 0.5},
	{"TR", "Istanbul", "tr-TR", "Europe/Istanbul", 41.01, 28.98, 3, 2},
	{"TR", "Ankara", "tr-TR", "Europe/Istanbul", 39.93, 32.86, 3, 1},
	{"NG", "Lagos", "en-NG", "Africa/Lagos", 6.52, 3.38, 1, 2},
	{"NG", "Abuja", "en-NG", "Africa/Lagos", 9.06, 7.49, 1, 0.5},
	{"KE", "Nairobi", "en-KE", "Africa/Nairobi", -1.29, 36.82, 3, 1},
	{"KE", "Mombasa", "en-KE", "Africa/Nairobi", -4.04, 39.67, 3, 0.5},
	{"ZA", "Johannesburg", "en-ZA", "Africa/Johannesburg", -26.20, 28.05, 2, 1},
	{"ZA", "Durban", "en-ZA", "Africa/Johannesburg", -29.86, 31.02, 2, 0.5},
	{"IN", "Mumbai", "en-IN", "Asia/Kolkata", 19.08, 72.88, 5.5, 3},
	{"IN", "Delhi", "en-IN", "Asia/Kolkata", 28.61, 77.21, 5.5, 3},
	{"IN", "Bengaluru", "en-IN", "Asia/Kolkata", 12.97, 77.59, 5.5, 2},
	{"ID", "Jakarta", "id-ID", "Asia/Jakarta", -6.21, 106.85, 7, 2},
	{"ID", "Surabaya", "id-ID", "Asia/Jakarta", -7.26, 112.75, 7, 1},
	{"SG", "Singapore", "en-SG", "Asia/Singapore", 1.35, 103.82, 8, 1},
	{"JP", "Tokyo", "ja-JP", "Asia/Tokyo", 35.68, 139.69, 9, 4},
	{"JP", "Osaka", "ja-JP", "Asia/Tokyo", 34.69, 135.50, 9, 2},
	{"AU", "Sydney", "en-AU", "Australia/Sydney", -33.87, 151.21, 10, 2},
	{"AU", "Melbourne", "en-AU", "Australia/Melbourne", -37.81, 144.96, 10, 1.5},
}

// Countries lists where simulated people can live.
func Countries() []string {
	var all []string
	for i, t := range towns {
		if i == 0 || towns[i-1].country != t.country {
			all = append(all, t.country)
		}
	}
	return all
}
