(* A DIMACS file as a list of clauses. The theorem is about what [read] returns. *)

let is_blank = function ' ' | '\t' | '\r' | '\011' | '\012' -> true | _ -> false

(* The words of a line, up to any that begins a comment. *)
let words line =
  let rec from i found =
    if i = String.length line || line.[i] = 'c' && (found <> [ "p" ]) then List.rev found
    else if is_blank line.[i] then from (i + 1) found
    else
      let rec word_end j = if j = String.length line || is_blank line.[j] then j else word_end (j + 1) in
      let j = word_end i in
      from j (String.sub line i (j - i) :: found)
  in
  from 0 []

(* At most 18 digits, so that it cannot overflow. *)
let natural digits =
  let digit n c = if '0' <= c && c <= '9' && n < 100_000_000_000_000_000 then (10 * n) + Char.code c - 48 else raise Exit in
  match String.fold_left digit 0 digits with
  | n when digits <> "" -> n
  | _ | (exception Exit) -> Json.fail "expected a whole number of up to 18 digits"

let literal word =
  let digits () = natural (String.sub word 1 (String.length word - 1)) in
  match word.[0] with
  | '-' -> if digits () = 0 then Json.fail "-0 is no literal" else -digits ()
  | '+' -> digits ()
  | _ -> natural word

(* Each clause has its literals once. SATLIB's files end with a line [%] and a line [0]. *)
let read text : int list list =
  let announced = ref None and clauses = ref [] and clause = ref [] and has_ended = ref false in
  let is_at_start () = !announced = None && !clauses = [] && !clause = [] in
  let add = function
    | 0 ->
      clauses := List.sort_uniq Int.compare !clause :: !clauses;
      clause := []
    | literal -> clause := literal :: !clause
  in
  let read_line = function
    | [] -> ()
    | first :: _ when !has_ended ->
      if Option.value (int_of_string_opt first) ~default:0 <> 0 then Json.fail "a clause follows the line with `%%`"
    | first :: _ when first.[0] = '%' -> has_ended := true
    | [ "p"; "cnf"; variables; count ] when is_at_start () ->
      ignore (natural variables);
      announced := Some (natural count)
    | first :: _ when is_at_start () && int_of_string_opt first = None ->
      Json.fail "expected a JSON object or a DIMACS formula, in unpacked UTF-8; pass any other file through `kesu convert`"
    | literals -> List.iter (fun word -> add (literal word)) literals
  in
  (* Programs differ on whether a bare CR ends a line. *)
  let checked line = if String.contains (String.trim line) '\r' then Json.fail "a carriage return stands inside it" else line in
  let at_line i = Json.within (fun () -> Printf.sprintf "line %d" (i + 1)) (fun line -> read_line (words (checked line))) in
  List.iteri at_line (String.split_on_char '\n' text);
  if is_at_start () then Json.fail "expected a JSON object or a DIMACS formula";
  if !clause <> [] then Json.fail "the formula is truncated: its last clause does not end with 0";
  let count = List.length !clauses in
  (match !announced with
  | Some more when more > count -> Json.fail "the formula is truncated: it has %d of its %d clauses" count more
  | _ -> ());
  List.rev !clauses
