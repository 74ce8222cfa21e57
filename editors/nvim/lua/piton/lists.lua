--- Finds the lists that are open at a line, in Piton or in a Scheme, for indenting it.
local M = {}

--- How many lines above to look for the start of the enclosing form.
local reach = 2000

---@class piton.Item
---@field column integer From 0, and that of its quote if it has one.
---@field line integer
---@field word? string In upper case.
---@field list? piton.List

---@class piton.List
---@field column integer That of the opening parenthesis, from 0.
---@field items piton.Item[]
---@field is_data? boolean Whether it is in a quotation or a vector.
---@field skips? integer How many of the next items a #; comments out.

---@class piton.Scan
---@field is_scheme boolean
---@field open piton.List[]
---@field comments integer The depth of block comments.
---@field in_string? boolean

---@param line string
---@param at integer A byte, from 1.
---@return integer
local function column_of(line, at)
  local before = line:sub(1, at - 1)
  return before:find('[\t\128-\255]') and vim.fn.strdisplaywidth(before) or #before
end

---@param list? piton.List
---@param item piton.Item
local function add(list, item)
  if list and (list.skips or 0) > 0 then
    list.skips = list.skips - 1
  elseif list then
    table.insert(list.items, item)
  end
end

--- Takes the item that starts at a byte, or the opening of it, and returns the length.
---@param scan piton.Scan
---@param line string
---@param number integer
---@param at integer
---@return integer
local function take_item(scan, line, number, at)
  local name = scan.is_scheme and '[^%s()%[%]\'`,;"]' or '[^%s()\'`,;"]'
  local quotes = line:match("^['`,][@'`,]*", at) or ''
  local start, outer = at + #quotes, scan.open[#scan.open]
  local item = { column = column_of(line, at), line = number }
  local opening = line:match(scan.is_scheme and '^#?[(%[]' or '^%(', start)
  local word = scan.is_scheme and line:match('^#\\.' .. name .. '*', start) or line:match('^' .. name .. '*', start)
  add(outer, item)
  if opening then
    local is_data = outer and outer.is_data or #opening > 1 or quotes:find("'") ~= nil
    item.list = { column = column_of(line, start + #opening - 1), items = {}, is_data = is_data }
    table.insert(scan.open, item.list)
    return #quotes + #opening
  elseif line:sub(start, start) == '"' then
    scan.in_string = true
    return #quotes + 1
  end
  item.word = quotes == '' and word:upper() or nil
  return #quotes + #word
end

---@param scan piton.Scan
---@param line string
---@param number integer
local function take_line(scan, line, number)
  local at = 1
  while at <= #line do
    local pair, char, length = line:sub(at, at + 1), line:sub(at, at), 1
    if scan.in_string then
      scan.in_string = char ~= '"'
      length = char == '\\' and 2 or 1
    elseif pair == '#|' or pair == '|#' and scan.comments > 0 then
      scan.comments = scan.comments + (pair == '#|' and 1 or -1)
      length = 2
    elseif scan.comments == 0 and not char:find('%s') then
      if char == ';' then
        return
      elseif pair == '#;' and scan.is_scheme then
        local list = scan.open[#scan.open] or {}
        list.skips = (list.skips or 0) + 1
        length = 2
      elseif char == ')' or char == ']' and scan.is_scheme then
        table.remove(scan.open)
      else
        length = take_item(scan, line, number, at)
      end
    end
    at = at + length
  end
end

--- The open lists at the start of a line of the current buffer, the innermost last, or nil in a string or a block comment.
---@param number integer
---@param is_scheme boolean
---@return piton.List[]?
function M.open_at(number, is_scheme)
  local lines = vim.api.nvim_buf_get_lines(0, math.max(0, number - reach), number - 1, false)
  local first = math.max(#lines, 1)
  while first > 1 and not lines[first]:find("^'?%(") do
    first = first - 1
  end
  local scan = { is_scheme = is_scheme, open = {}, comments = 0 }
  for i = first, #lines do
    take_line(scan, lines[i], i)
  end
  return not scan.in_string and scan.comments == 0 and scan.open or nil
end

return M
