# Made up for these tests. Each key is spelt in another of the ways that are allowed.
format: 1
unseal: "0xC3A95E71"
full_access: 8D1FB6E4
auth: "9B2E47D1C6F3A8505E7C1B94E2D86F3A"
access_code: 0x5EED2002
