--- Indents a line as the formatter would. Each function here is an 'indentexpr', for which -1 keeps the line as it is.
local languages = require('piton.languages')
local lists = require('piton.lists')

local M = {}

local label_indent, instruction_indent, test_indent = 2, 6, 2

--- The lists whose later lines are indented by two. Those that bind a name are so only among a contract's terms.
---@type table<string, boolean>
local has_body = { [':TEST'] = true, [':CONTRACT'] = true, [':DEFINE'] = true, [':INVARIANT'] = true, DEFN = true }
---@type table<string, boolean>
local binds = { FORALL = true, EXISTS = true, SUM = true, COUNT = true, LET = true }
---@type table<string, boolean>
local in_terms = { [':CONTRACT'] = true, [':DEFINE'] = true }

--- Where no rule applies, later lines stand under the first item, or under the second if the first is a name.
---@param list? piton.List
---@return integer
local function aligned(list)
  if not list or not list.items[1] then
    return list and list.column + 1 or 0
  end
  local leader = list.items[list.items[1].word and 2 or 1]
  return leader and leader.column or list.column + 2
end

---@param list? piton.List
---@return string?
local function head_of(list)
  return list and list.items[1] and list.items[1].word
end

--- Whether a list starts as a program does: a name, a list of names, and a list of lists.
---@param items piton.Item[]
---@return boolean?
local function is_program(items)
  local function is_list_of(item, field)
    return item and (item.word == 'NIL' or item.list and (not item.list.items[1] or item.list.items[1][field]))
  end
  return not items[1].word:find('^:') and is_list_of(items[2], 'word') and is_list_of(items[3], 'list')
end

---@param number integer
---@return integer
function M.of_line(number)
  local open = lists.open_at(number, false)
  if not open then
    return -1
  end
  local list = open[#open]
  local head = head_of(list)
  if head == ':INVARIANT' and list.items[3] and list.items[3].line == list.items[1].line then
    return list.items[3].column
  elseif has_body[head or ''] or binds[head or ''] and in_terms[head_of(open[1]) or ''] then
    return list.column + test_indent
  elseif head and is_program(list.items) then
    return list.column + (vim.fn.getline(number):upper():find('^%s*%(DL%f[%s%z]') and label_indent or instruction_indent)
  end
  return aligned(list)
end

--- Whether a list is a clause of a cond or a case, with no expression on the line of its test.
---@param list piton.List
---@param outer? piton.List
---@return boolean
local function is_stacked_clause(list, outer)
  local before = ({ COND = 1, CASE = 2 })[head_of(outer) or '']
  return before ~= nil and #outer.items > before and (#list.items < 2 or list.items[2].line > list.items[1].line)
end

---@param number integer
---@return integer
function M.of_scheme_line(number)
  local open = lists.open_at(number, true)
  if not open or #open == 0 then
    return open and 0 or -1
  end
  local list = open[#open]
  local head = (head_of(list) or ''):lower()
  local before_body = languages[vim.bo.filetype:match('^[^.]*')].bodies[head]
  if head == 'let' and list.items[2] and list.items[2].word then
    before_body = 2
  end
  if list.is_data then
    return list.column + 1
  elseif before_body then
    return list.column + (#list.items > before_body and 2 or 4)
  elseif is_stacked_clause(list, open[#open - 1]) then
    return list.column + 1
  end
  return aligned(list)
end

return M
