package graph

import (
	"context"
	"crypto/tls"
	"errors"
	"net/url"
)

func connectionFault(ctx context.Context, err error, scrub func(string) string) *Fault {
	if ctx.Err() != nil {
		return stopped(ctx)
	}
	// A url.Error quotes the whole URL, proof included.
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	f := unavailable("the connection to the Graph API failed (%s)", scrub(err.Error()))
	f.Cure = connectionCure(err)
	return f
}

// connectionCure is what to do about a connection that failed with err.
func connectionCure(err error) string {
	if _, refused := errors.AsType[*tls.CertificateVerificationError](err); refused {
		return "Check AUDIT_GRAPH_URL and the clock. Behind a proxy that opens TLS, or with no CA certificates installed, " +
			"set SSL_CERT_FILE to a PEM file of those to trust"
	}
	return "Check the network and AUDIT_GRAPH_URL, then run again"
}
