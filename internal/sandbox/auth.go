package sandbox

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strconv"
	"time"
)

// account is the owner of a business token.
type account struct {
	token, secret string
	app           ID
	businesses    []*business
	pages         table[*page]
}

// grant is what a token stands for.
type grant struct {
	account *account
	page    ID   // set for a Page token
	isApp   bool // the token is APP_ID|APP_SECRET
}

func (g grant) kind() TokenKind {
	if g.page != "" {
		return PageToken
	}
	return BusinessToken
}

// credentials are what a call presents.
type credentials struct{ token, proof string }

func (s *Server) openAccount(token, secret string) *account {
	if s.grants[token] == nil {
		owner := &account{token: token, secret: secret, app: ID(strconv.Itoa(880_000 + len(s.grants)))}
		s.grants[token] = &grant{account: owner}
		if secret != "" {
			s.grants[string(owner.app)+"|"+secret] = &grant{account: owner, isApp: true}
		}
	}
	return s.grants[token].account
}

// madeUpToken is the same at each start, so that a restarted sandbox takes the same settings.
func madeUpToken(parent string, id ID) string {
	sum := sha256.Sum256([]byte(parent + "/" + string(id)))
	return "EAAsandbox" + hex.EncodeToString(sum[:16])
}

func sign(token, secret string) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(token))
	return hex.EncodeToString(mac.Sum(nil))
}

func (s *Server) authenticate(c credentials) (grant, *graphError) {
	g := s.grants[c.token]
	switch {
	case c.token == "":
		return grant{}, refuse(codeToken, "An access token is required to request this resource")
	case g == nil:
		return grant{}, refuse(codeToken, "Invalid OAuth access token")
	case g.isApp: // It never expires, and holds the secret that a proof would show.
		return *g, nil
	case s.expired():
		return grant{}, refuse(codeToken, "Error validating access token: the session has expired").sub(463)
	case g.account.secret == "":
	case c.proof == "":
		return grant{}, refuse(codeParameter, "API calls from the server require an appsecret_proof argument")
	case c.proof != sign(c.token, g.account.secret):
		return grant{}, refuse(codeParameter, "Invalid appsecret_proof provided in the API argument")
	}
	return s.effective(*g), nil
}

// effective turns a business token into a Page token where the options say that it is one.
func (s *Server) effective(g grant) grant {
	if pages := g.account.pages.rows; s.options.Me == MePage && g.page == "" && len(pages) > 0 {
		g.page = pages[0].ID
	}
	return g
}

func (s *Server) expired() bool {
	return !s.options.TokenExpires.IsZero() && time.Now().After(s.options.TokenExpires)
}

func (s *Server) lacks(scope Scope) bool { return slices.Contains(s.options.MissingScopes, scope) }

func (s *Server) need(scope Scope, code int) *graphError {
	if s.lacks(scope) {
		return refuse(code, "Requires %s permission to manage the object", scope)
	}
	return nil
}

func (s *Server) manages(p *page) bool {
	return !s.options.SelfNeedsManage || isAdmin(p.tasks(p.business.self))
}

// mayUse says whether a token opens the edges of a Page.
func (s *Server) mayUse(g grant, p *page) *graphError {
	switch {
	case g.page == "" && !s.options.AcceptBusinessToken:
		return refuse(codeToken, "This method must be called with a Page Access Token")
	case g.page != "" && g.page != p.ID:
		return refuse(codePermission, "The access token belongs to another Page")
	case !s.manages(p):
		return refuse(codeToken, "The user must be an administrator of the Page").sub(492)
	}
	return nil
}

// mayWrite says whether a token may change a Page's assignments.
func (s *Server) mayWrite(g grant, p *page) *graphError {
	switch needed := s.options.WritesNeed; {
	case needed != 0 && needed != g.kind():
		return refuse(cmp.Or(s.options.WriteRefusal, codePermission), "Permissions error")
	case needed == BusinessToken:
		g.page = p.ID // It stands in for the Page's own.
	}
	return s.mayUse(g, p)
}

// AddToken returns a further token of the business's own user.
func (s *Server) AddToken(business ID) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	owner := s.mustBusiness(business).account
	token := madeUpToken(owner.token, ID(strconv.Itoa(len(s.grants))+"-again"))
	s.grants[token] = &grant{account: owner}
	return token
}
