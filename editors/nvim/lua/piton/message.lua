--- Messages of one line, which never stop the user with a hit-enter prompt.
local M = {}

local retry_milliseconds = 100

--- The last message in full, and how many there have been.
local last, count = 'No message yet', 0

--- The results that the last message tells of, and the line that it put on the screen once it has.
---@type piton.Origin[], string?
local last_origins, echoed = {}, nil

--- Turns line breaks and other control characters into spaces.
---@param text string
---@return string
function M.flatten(text)
  return (text:gsub('%s*%c[%s%c]*', ' '))
end

--- The longest start of a text that fits in a number of screen cells.
---@param text string
---@param cells integer
---@return string
function M.prefix(text, cells)
  local start = vim.fn.strcharpart(text, 0, math.max(cells, 0))
  while start ~= '' and vim.fn.strdisplaywidth(start) > cells do
    start = vim.fn.strcharpart(start, 0, vim.fn.strchars(start) - 1)
  end
  return start
end

--- Cuts the text rather than the advice, unless the screen is too narrow for both.
---@param text string
---@param advice? string
---@return string
local function fit(text, advice)
  local room, width = vim.v.echospace, vim.fn.strdisplaywidth
  local ending = advice and ('  (%s)'):format(advice) or ''
  if width(text .. ending) > room then
    ending = ('…  (%s)'):format(advice or ':Piton message')
    text = M.prefix(text, room - width(ending))
  end
  return M.prefix(text .. ending, room)
end

---@class piton.MessageOptions
---@field highlight? string
---@field advice? string What to do next, which stays when the text is cut.
---@field passing? boolean Whether to keep it out of the history.
---@field origins? piton.Origin[] The results that it tells of.

--- Shows a message. While the user is typing a command or answering a prompt, it waits.
---@param text string
---@param options? piton.MessageOptions
function M.show(text, options)
  options = options or {}
  count = count + 1
  local number = count
  last = options.passing and last or text
  last_origins, echoed = options.origins or {}, nil
  local has_waited = false
  local function echo()
    -- Saving a library can give two results at once, and both belong in the history. But a message
    -- that has waited must not cover a later one.
    if number ~= count and (has_waited or options.passing) then
      return
    elseif vim.fn.mode():find('^[cr]') or vim.v.vim_did_enter == 0 then
      has_waited = true
      vim.defer_fn(echo, retry_milliseconds)
      return
    end
    -- Without a redraw, it would go under the message before.
    vim.cmd.redraw()
    echoed = fit(M.flatten(text), options.advice)
    vim.api.nvim_echo({ { echoed, options.highlight } }, not options.passing, {})
  end
  vim.schedule(echo)
end

--- Whether the last message is waiting to be shown, or is still on the screen's message line.
---@return boolean
local function is_showing()
  if not echoed then
    return true
  end
  local row, cells = vim.o.lines - vim.o.cmdheight + 1, {}
  for column = 1, vim.fn.strdisplaywidth(echoed) do
    cells[column] = vim.fn.screenstring(row, column)
  end
  return table.concat(cells) == echoed
end

--- Replaces the last message if it tells of a stale result. What others have written since is left alone.
---@param is_stale fun(origin: piton.Origin): boolean
---@param notice string
function M.withdraw(is_stale, notice)
  if not vim.iter(last_origins):any(is_stale) then
    return
  end
  last = notice
  if is_showing() then
    M.show(notice, { passing = true })
  end
end

--- Says why something could not be done.
---@param text string
function M.warn(text)
  M.show('piton: ' .. text, { highlight = 'WarningMsg' })
end

--- Shows the last message whole, on as many lines as it takes.
function M.show_last()
  vim.api.nvim_echo({ { last } }, false, {})
end

return M
