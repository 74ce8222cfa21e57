--- Indents a line as the formatter would.
local M = {}

local label_indent, instruction_indent, test_indent = 2, 6, 2

--- How many lines above to look for the start of the enclosing form.
local reach = 2000

---@class piton.List
---@field column integer That of the opening parenthesis, from 0.
---@field items { column: integer, word?: string, list?: piton.List }[]

--- Adds one line to the lists that are open.
---@param line string
---@param open piton.List[]
---@param inside { comments: integer, string: boolean }
local function scan(line, open, inside)
  local at = 1
  while at <= #line do
    local pair, char, length = line:sub(at, at + 1), line:sub(at, at), 1
    local items = open[#open] and open[#open].items or {}
    if inside.string then
      inside.string, length = char ~= '"', char == '\\' and 2 or 1
    elseif pair == '#|' or pair == '|#' and inside.comments > 0 then
      inside.comments, length = inside.comments + (pair == '#|' and 1 or -1), 2
    elseif inside.comments == 0 then
      local word = line:match('^[^%s()\'`,;"]+', at)
      if char == ';' then
        return
      elseif char == '(' then
        open[#open + 1] = { column = at - 1, items = {} }
        items[#items + 1] = { column = #line:sub(1, at - 1):gsub("['`,]+$", ''), list = open[#open] }
      elseif char == ')' then
        open[#open] = nil
      elseif word then
        items[#items + 1], length = { column = at - 1, word = word:upper() }, #word
      end
      inside.string = char == '"'
    end
    at = at + length
  end
end

--- Whether a list starts as a program does: a name, a list of names, and a list of lists.
---@param items { word?: string, list?: piton.List }[]
local function is_program(items)
  local function is_list_of(item, field)
    return item and (item.word == 'NIL' or item.list and (not item.list.items[1] or item.list.items[1][field]))
  end
  return items[1].word and not items[1].word:find('^:') and is_list_of(items[2], 'word') and is_list_of(items[3], 'list')
end

--- The 'indentexpr'. -1 keeps the line as it is.
---@param number integer
---@return integer
function M.of_line(number)
  local lines = vim.api.nvim_buf_get_lines(0, math.max(0, number - reach), number, false)
  local line, first = table.remove(lines), math.max(#lines, 1)
  while first > 1 and not lines[first]:find("^'?%(") do
    first = first - 1
  end
  local open, inside = {}, { comments = 0, string = false }
  for i = first, #lines do
    scan(lines[i], open, inside)
  end

  local list = open[#open]
  if inside.string or inside.comments > 0 then
    return -1
  elseif not list or not list.items[1] then
    return list and list.column + 1 or 0
  end
  local head = list.items[1].word
  if head == ':TEST' or head == 'DEFN' then
    return list.column + test_indent
  elseif is_program(list.items) then
    return list.column + (line:upper():find('^%s*%(DL%f[%s%z]') and label_indent or instruction_indent)
  end
  -- Later lines stand under the first item, or under the second if the first is a name.
  local leader = list.items[head and 2 or 1]
  return leader and leader.column or list.column + 2
end

return M
