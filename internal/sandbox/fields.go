package sandbox

import (
	"cmp"
	"slices"
	"strings"
)

// node is an object of any type on the wire.
type node struct {
	ID             ID        `json:"id,omitempty"`
	Name           string    `json:"name,omitempty"`
	Token          string    `json:"access_token,omitempty"`
	Category       string    `json:"category,omitempty"`
	Email          string    `json:"email,omitempty"`
	Role           string    `json:"role,omitempty"`
	TwoFactor      TwoFactor `json:"two_fac_status,omitempty"`
	UserType       string    `json:"user_type,omitempty"`
	Status         string    `json:"access_status,omitempty"`
	Tasks          []Task    `json:"tasks,omitzero"`
	PermittedTasks []Task    `json:"permitted_tasks,omitzero"`
	Active         *bool     `json:"is_active,omitempty"`
	TwoFactorType  string    `json:"two_factor_type,omitempty"`
	Invited        string    `json:"status,omitempty"`
	Expires        string    `json:"expiration_time,omitempty"`
	PageTasks      []Task    `json:"page_tasks,omitzero"`
	PageRoles      []Task    `json:"page_roles,omitzero"`
	Business       *node     `json:"business,omitempty"`
	BusinessUsers  *listing  `json:"business_users,omitempty"`
}

// nodeType says which fields may be asked for. Without a fields parameter, a node has only id and name.
type nodeType struct {
	name   string
	fields []string
}

var (
	typeAssignedUser = nodeType{"AssignedUser", []string{"business", "user_type", "tasks", "permitted_tasks"}}
	typeAgency       = nodeType{"Business", []string{"permitted_tasks", "access_status"}}
	typeRole         = nodeType{"User", []string{"tasks", "is_active"}}
	typePage         = nodeType{"Page", []string{"access_token", "category"}}
	typeAccount      = nodeType{"Page", []string{"access_token", "category", "tasks"}}
	typeApp          = nodeType{"Application", nil}
	typeBusiness     = nodeType{"Business", []string{"two_factor_type"}}
	typeInvitation   = nodeType{"BusinessRoleRequest", []string{"email", "role", "status", "expiration_time"}}
	typeNamed        = nodeType{"Object", nil}
	typeBusinessUser = nodeType{"BusinessUser", []string{"business", "email", "role", "two_fac_status"}}
	typeSystemUser   = nodeType{"SystemUser", []string{"role"}}
	typeUser         = nodeType{"User", []string{"business_users"}}

	nestedTypes = map[string]nodeType{"business": typeBusiness, "business_users": typeBusinessUser}
)

// selection holds the fields asked for, each with those asked for inside it.
type selection map[string]selection

func (t nodeType) unknown(field string) *graphError {
	return refuse(codeParameter, "Tried accessing nonexisting field (%s) on node type (%s)", field, t.name)
}

func (t nodeType) choose(fields string) (selection, *graphError) {
	chosen := selection{}
	for _, field := range splitFields(cmp.Or(fields, "name")) {
		name, inner, expanded := strings.Cut(strings.TrimSpace(field), "{")
		if name != "id" && name != "name" && !slices.Contains(t.fields, name) {
			return nil, t.unknown(name)
		}
		nested, isNested := nestedTypes[name]
		inner, closed := strings.CutSuffix(inner, "}")
		if expanded && (!isNested || !closed) {
			return nil, refuse(codePath, "Syntax error in field %s", field)
		}
		chosen[name] = nil
		if isNested {
			var refusal *graphError
			if chosen[name], refusal = nested.choose(inner); refusal != nil {
				return nil, refusal
			}
		}
	}
	return chosen, nil
}

// splitFields splits at the commas outside braces.
func splitFields(fields string) []string {
	var parts []string
	depth, start := 0, 0
	for i, r := range fields {
		switch {
		case r == '{':
			depth++
		case r == '}':
			depth--
		case r == ',' && depth == 0:
			parts, start = append(parts, fields[start:i]), i+1
		}
	}
	return append(parts, fields[start:])
}

// of gives the chosen fields of a node, and its ID, which is always sent.
func (chosen selection) of(n node) node {
	out := node{ID: n.ID}
	for field, inner := range chosen {
		switch field {
		case "name":
			out.Name = n.Name
		case "access_token":
			out.Token = n.Token
		case "category":
			out.Category = n.Category
		case "email":
			out.Email = n.Email
		case "role":
			out.Role = n.Role
		case "two_fac_status":
			out.TwoFactor = n.TwoFactor
		case "user_type":
			out.UserType = n.UserType
		case "access_status":
			out.Status = n.Status
		case "tasks":
			out.Tasks = n.Tasks
		case "permitted_tasks":
			out.PermittedTasks = n.PermittedTasks
		case "two_factor_type":
			out.TwoFactorType = n.TwoFactorType
		case "status":
			out.Invited = n.Invited
		case "expiration_time":
			out.Expires = n.Expires
		case "page_tasks":
			out.PageTasks = n.PageTasks
		case "page_roles":
			out.PageRoles = n.PageRoles
		case "is_active":
			out.Active = n.Active
		case "business":
			out.Business = new(inner.of(*n.Business))
		case "business_users":
			out.BusinessUsers = inner.ofEach(n.BusinessUsers)
		}
	}
	return out
}

func (chosen selection) ofEach(l *listing) *listing {
	if l == nil {
		return nil
	}
	out := &listing{}
	for _, n := range l.Data {
		out.Data = append(out.Data, chosen.of(n))
	}
	return out
}

func (c *call) show(t nodeType, n node) reply {
	if c.Edge != EdgeNode {
		return t.unknown(string(c.Edge)).reply()
	}
	chosen, refusal := t.choose(c.Params.Get("fields"))
	if refusal != nil {
		return refusal.reply()
	}
	return reply{body: chosen.of(n)}
}
