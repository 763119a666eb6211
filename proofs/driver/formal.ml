(* A formal regex as a tree. The theorem is about what [read] returns. *)

open Proved

(* As in kesu. *)
let most_depth = 1000

(* The characters of [text], which is valid UTF-8, each as a string. *)
let characters text =
  let rec from i found =
    if i = String.length text then List.rev found
    else
      let length = if text.[i] < '\x80' then 1 else if text.[i] < '\xe0' then 2 else if text.[i] < '\xf0' then 3 else 4 in
      from (i + length) (String.sub text i length :: found)
  in
  from 0 []

let code c =
  let bits = String.fold_left (fun bits byte -> (bits lsl 6) lor (Char.code byte land 63)) 0 c in
  if String.length c = 1 then Char.code c.[0] else bits land ((1 lsl ((5 * String.length c) + 1)) - 1)

let of_code n =
  let text = Buffer.create 4 in
  Buffer.add_utf_8_uchar text (Uchar.of_int n);
  Buffer.contents text

(* Unicode's White_Space. *)
let is_space c =
  let n = code c in
  (9 <= n && n <= 13) || (0x2000 <= n && n <= 0x200a)
  || List.exists (Int.equal n) [ 0x20; 0x85; 0xa0; 0x1680; 0x2028; 0x2029; 0x202f; 0x205f; 0x3000 ]

let rec skip = function c :: rest when is_space c -> skip rest | rest -> rest

(* Each function below takes the characters that are left, and returns what it has read and those after it. *)

let escaped = function
  | [] -> Json.fail "nothing follows a backslash"
  | c :: rest -> (
    match c.[0] with
    | '0' .. '9' | 'a' .. 'z' | 'A' .. 'Z' -> Json.fail "\\%s has no meaning in a formal regex" c
    | _ -> (c, rest))

let rec name found = function
  | ">" :: rest when found <> [] -> (String.concat "" (List.rev found), rest)
  | [] | ("<" | ">" | "\n") :: _ -> Json.fail "a name in < and > is empty or never closed"
  | "\\" :: rest -> let c, rest = escaped rest in name (c :: found) rest
  | c :: rest -> name (c :: found) rest

let class_character ~refused text =
  match skip text with
  | [] -> Json.fail "a [ is never closed"
  | c :: _ when List.mem c refused -> Json.fail "%s cannot stand here in a class" c
  | "\\" :: rest -> escaped rest
  | c :: rest -> (c, rest)

(* What follows a [-] that makes a range. Before the closing bracket it is a letter. *)
let after_dash text = match skip text with "-" :: rest when List.nth_opt (skip rest) 0 <> Some "]" -> Some rest | _ -> None

let rec class_letters found text =
  match skip text with
  | "]" :: rest when found <> [] -> (found, rest)
  | (("]" | "^") as c) :: _ when found = [] -> Json.fail "a class cannot begin with %s" c
  | "<" :: rest ->
    let letter, rest = name [] rest in
    if after_dash rest <> None then Json.fail "a range cannot start at a name";
    class_letters (letter :: found) rest
  | text -> (
    let first, rest = class_character ~refused:[ "["; "ε"; "∅" ] text in
    match Option.map (class_character ~refused:[ "<" ]) (after_dash rest) with
    | None -> class_letters (first :: found) rest
    | Some (last, rest) ->
      if code last < code first then Json.fail "a range runs backwards";
      let codes = List.filter Uchar.is_valid (List.init (code last - code first + 1) (( + ) (code first))) in
      class_letters (List.rev_append (List.rev_map of_code codes) found) rest)

let rec counts found = function
  | [] -> Json.fail "a { is never closed"
  | "}" :: rest -> (
    let count digits = if digits = "" then Json.fail "a repeat lacks a count" else Number.of_digits digits in
    match List.map String.trim (String.split_on_char ',' (String.concat "" (List.rev found))) with
    | [ n ] -> ((count n, Some (count n)), rest)
    | [ least; "" ] -> ((count least, None), rest)
    | [ least; most ] when N.leb (count least) (count most) -> ((count least, Some (count most)), rest)
    | _ -> Json.fail "a repeat is {n}, {n,} or {n,m} with n up to m")
  | c :: rest -> counts ((if is_space c then " " else c) :: found) rest

(* [letter] gives the number of a letter's name. *)
let read letter text =
  (* The branches so far of a group, and the parts so far of its last branch, each last first. *)
  let rec group depth branches parts text =
    let add part rest = group depth branches (part :: parts) rest in
    let one (c, rest) = add (One_of [ letter c ]) rest in
    let repeat ((least, most), rest) =
      match parts with
      | body :: before -> group depth branches (Repeat (body, least, most) :: before) rest
      | [] -> Json.fail "a repeat follows nothing"
    in
    let all () = Concat (List.rev parts) :: branches in
    match skip text with
    | [] when depth = 0 -> (Union (List.rev (all ())), [])
    | ")" :: rest when depth > 0 -> (Union (List.rev (all ())), rest)
    | [] | ")" :: _ -> Json.fail "the parentheses do not match"
    | "(" :: _ when depth = most_depth -> Json.fail "nested too deeply"
    | "(" :: rest -> let inner, rest = group (depth + 1) [] [] rest in add inner rest
    | "|" :: rest -> group depth (all ()) [] rest
    | "*" :: rest -> repeat ((N0, None), rest)
    | "+" :: rest -> repeat ((Npos XH, None), rest)
    | "?" :: rest -> repeat ((N0, Some (Npos XH)), rest)
    | "{" :: rest -> repeat (counts [] rest)
    | "ε" :: rest -> add (Concat []) rest
    | "∅" :: rest -> add (One_of []) rest
    | "[" :: rest -> let names, rest = class_letters [] rest in add (One_of (List.rev_map letter names)) rest
    | "<" :: rest -> one (name [] rest)
    | "\\" :: rest -> one (escaped rest)
    | (("." | "^" | "$" | "]" | "}" | ">") as c) :: _ -> Json.fail "%s has no meaning in a formal regex" c
    | c :: rest -> one (c, rest)
  in
  fst (group 0 [] [] (characters text))

(* At least the states and transitions of its automaton. *)
let rec size = function
  | One_of letters -> float (1 + List.length letters)
  | Concat parts | Union parts -> List.fold_left (fun sum part -> sum +. size part) 1. parts
  | Repeat (body, least, most) -> 3. +. (size body *. Float.max 1. (float_of_string (Number.to_string (Option.value most ~default:least))))
