unseal: 00112233
