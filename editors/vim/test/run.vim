" Run with `vim -Nu NONE -i NONE -es -S editors/vim/test/run.vim`, or the same with nvim.

set encoding=utf-8
scriptencoding utf-8
let s:editors = expand('<sfile>:p:h:h:h')
let &runtimepath = s:editors . '/vim,' . &runtimepath
set noswapfile
filetype plugin indent on
syntax on

let s:letters = {
      \ 'Declaration': 'd', 'Modifier': 'm', 'Keyword': 'k', 'Temporal': 't', 'Operator': 'o',
      \ 'Constant': 'c', 'Number': 'n', 'Agent': 'A', 'State': 'S', 'Action': 'a', 'Label': 'L',
      \ 'Path': 'p', 'Comment': '/'}

function! s:Open(lines) abort
  bwipeout!
  edit test.plan
  call setline(1, a:lines)
endfunction

" A line's roles, in the letters of editors/highlighting.txt.
function! s:Roles(lnum) abort
  let [l:roles, l:column] = ['', 1]
  for l:character in split(getline(a:lnum), '\zs')
    let l:role = matchstr(synIDattr(synID(a:lnum, l:column, 1), 'name'), '\u\l*$')
    let l:roles .= l:character ==# ' ' ? ' ' : get(s:letters, l:role, ' ')
    let l:column += len(l:character)
  endfor
  return substitute(l:roles, ' *$', '', '')
endfunction

function! s:TestFileType() abort
  call s:Open([])
  call assert_equal(['plan', '// %s'], [&filetype, &commentstring])
endfunction

function! s:TestHighlighting() abort
  let l:rows = readfile(s:editors . '/highlighting.txt')
  let l:Marked = {mark -> map(filter(copy(l:rows), {_, row -> row[0] ==# mark}), {_, row -> row[2:]})}
  call s:Open(l:Marked('>'))
  call assert_equal(len(l:Marked('=')), line('$'))
  for l:lnum in range(1, line('$'))
    let [l:expected, l:found] = [l:Marked('=')[l:lnum - 1], s:Roles(l:lnum)]
    call assert_true(l:expected ==# l:found, join(['', getline(l:lnum), l:expected, l:found], "\n"))
  endfor
  call assert_equal('Type', synIDattr(synIDtrans(synID(1, 7, 1)), 'name'), 'the style of an agent')
endfunction

function! s:TestIndent() abort
  let l:lines = readfile(s:editors . '/picture.plan') + [
        \ '/* A brace in a comment {',
        \ 'opens nothing. */',
        \ 'learn "{" { // }',
        \ '    F: change PARKED on move',
        \ '        // why;',
        \ '        & off',
        \ '        goto PARKED;',
        \ '    F: add action move in PARKED { else goto PARKED; }',
        \ '}',
        \ 'let done = true;']
  call s:Open(map(copy(l:lines), {_, line -> trim(line)}))
  silent normal! gg=G
  call assert_equal(l:lines, getline(1, '$'))
endfunction

let s:failed = 0
let s:tests = ['FileType', 'Highlighting', 'Indent']
for s:test in s:tests
  let v:errors = []
  try
    call s:Test{s:test}()
  catch
    call add(v:errors, v:throwpoint . ': ' . v:exception)
  endtry
  let s:failed += !empty(v:errors)
  for s:error in v:errors
    verbose echo s:error
  endfor
endfor
verbose echo printf("%d passed, %d failed\n", len(s:tests) - s:failed, s:failed)
execute s:failed ? 'cquit!' : 'qall!'
