if exists('b:did_indent')
  finish
endif
let b:did_indent = 1

setlocal indentexpr=PlanIndent(v:lnum) indentkeys=0},0),!^F,o,O
let b:undo_indent = 'setlocal indentexpr< indentkeys<'

" A line without its comments, and with each quoted name cut to one letter.
function! s:Code(lnum) abort
  let l:hidden = '"\%([^"\\]\|\\.\)*"\|//.*\|/\*.\{-}\%(\*/\|$\)'
  let l:line = getline(a:lnum)
  if s:BeginsInComment(a:lnum)
    let l:line = '/*' . l:line
  endif
  return trim(substitute(l:line, l:hidden, '\=submatch(0)[0] ==# "/" ? "" : "q"', 'g'))
endfunction

function! s:BeginsInComment(lnum) abort
  return getline(a:lnum) !~# '^\s*/[/*]' && synIDattr(synID(a:lnum, 1, 0), 'name') =~# 'Comment$'
endfunction

" The nearest line above that has code, or 0.
function! s:Previous(lnum) abort
  let l:lnum = prevnonblank(a:lnum - 1)
  while l:lnum > 0 && s:Code(l:lnum) ==# ''
    let l:lnum = prevnonblank(l:lnum - 1)
  endwhile
  return l:lnum
endfunction

function! s:ContinuesStatement(lnum) abort
  let l:previous = s:Previous(a:lnum)
  return l:previous > 0 && s:Code(l:previous) !~# '[;{}]$'
endfunction

" A line is as deep as the statement before it, one level more inside a block that this opens, and
" one level more while it is unfinished.
function! PlanIndent(lnum) abort
  if s:BeginsInComment(a:lnum)
    return -1
  endif
  let l:previous = s:Previous(a:lnum)
  if l:previous == 0
    return 0
  endif
  let l:start = l:previous
  while s:ContinuesStatement(l:start)
    let l:start = s:Previous(l:start)
  endwhile
  let l:code = s:Code(a:lnum)
  let l:levels = s:Code(l:previous) !~# '[;}]$'
  let l:levels -= l:code =~# '^}' || l:code =~# '^{' && s:ContinuesStatement(a:lnum)
  return max([0, indent(l:start) + l:levels * shiftwidth()])
endfunction
