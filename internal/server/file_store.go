package server

import (
	"net/url"
	"strings"

	"go.yaml.in/yaml/v3"
)

func (l *loader) readEtcd(section value) {
	o := &l.file.Config.Store.Etcd
	l.etcd = section
	var password value
	section.fields(fields{
		"endpoints": func(v value) {
			if l.endpoints = v; v.is(yaml.SequenceNode, "a list of URLs") {
				for _, item := range v.items() {
					if item.is(yaml.ScalarNode, "a URL") {
						o.Endpoints = append(o.Endpoints, strings.TrimSpace(item.node.Value))
					}
				}
			}
		},
		"prefix":        func(v value) { o.Prefix = v.text() },
		"tls":           func(v value) { o.TLS = l.readTLS(v) },
		"user":          func(v value) { o.Username = v.text() },
		"password_file": keep(&password),
	})
	if password.given() {
		o.Password = l.readSecret(password, 1, maxSecretBytes)
	}
	if password.given() != (o.Username != "") {
		section.failf("user and password_file go together")
	}
}

// chooseStore lets the flags override the file, and checks that one store is left.
func (l *loader) chooseStore() {
	s, flags := &l.file.Config.Store, &l.flags
	s.Force = flags.Force
	switch {
	case flags.Data != "" && flags.Etcd != nil:
		l.flag("data").failf("this cannot go with --etcd")
	case flags.Data != "":
		*s = Store{Dir: flags.Data, Force: flags.Force}
	case flags.Etcd != nil:
		s.Dir, s.Etcd.Endpoints, l.endpoints = "", flags.Etcd, l.flag("etcd")
	case l.etcd.given() && s.Dir != "":
		l.etcd.failf("this cannot go with data")
	case l.etcd.given() && !s.shared():
		l.etcd.failf("give endpoints, here or with --etcd")
	}
	l.checkEndpoints()
}

// checkEndpoints quotes no URL, since a faulty one may hold a password.
func (l *loader) checkEndpoints() {
	o, first := &l.file.Config.Store.Etcd, ""
	for i, endpoint := range o.Endpoints {
		u, err := url.Parse(endpoint)
		switch {
		case strings.Contains(endpoint, "@"):
			l.endpoints.failf("URL %d holds a user; give etcd.user and etcd.password_file in the configuration", i+1)
		case err != nil || u.Scheme != "http" && u.Scheme != "https" || !isHostPort(u.Host) || u.Hostname() == "" ||
			strings.TrimSuffix(endpoint, "/") != u.Scheme+"://"+u.Host:
			l.endpoints.failf("URL %d is not http://HOST:PORT or https://HOST:PORT", i+1)
		case u.Scheme == "http" && o.TLS != nil:
			l.endpoints.failf("URL %d must start with https://, as there is an etcd.tls", i+1)
		case first != "" && u.Scheme != first:
			l.endpoints.failf("URL %d mixes http and https", i+1)
		default:
			first, o.Endpoints[i] = u.Scheme, u.Scheme+"://"+u.Host
		}
	}
}
