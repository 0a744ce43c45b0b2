package graph

import (
	"crypto/tls"
	"errors"
)

// connectionCure is what to do about a connection that failed with err.
func connectionCure(err error) string {
	if _, refused := errors.AsType[*tls.CertificateVerificationError](err); refused {
		return "Check AUDIT_GRAPH_URL and the clock. Behind a proxy that opens TLS, or with no CA certificates installed, " +
			"set SSL_CERT_FILE to a PEM file of those to trust"
	}
	return "Check the network and AUDIT_GRAPH_URL, then run again"
}
