(* The command: it reads two files, and prints the verdict on them. *)

let usage = {|Usage: kesu-audit INSTANCE CERT

Checks a certificate of kesu with the checker that is proved in Coq. The instance is a DIMACS
formula, or JSON with an `nfa` or a formal `regex`. Pass any other through `kesu convert`.
Exit status: 0 proved, 1 rejected, 2 malformed, 3 undecided.|}

(* Reads to the end, so that a pipe will do. *)
let contents path =
  let channel = open_in_bin path and text = Buffer.create 65536 in
  (try while true do Buffer.add_channel text channel 65536 done with End_of_file -> close_in channel);
  Buffer.contents text

let () =
  (* The input lives to the end, so looking for garbage in it is mostly wasted time. *)
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 20; space_overhead = 400; max_overhead = 1_000_000 };
  match List.tl (Array.to_list Sys.argv) with
  | [ ("-h" | "--help") ] -> print_endline usage
  | [ instance; certificate ] ->
    let verdict, text = Audit.judge contents instance certificate in
    (match verdict with Accepted | Rejected -> print_endline text | Malformed | Undecided -> prerr_endline text);
    exit (Audit.status verdict)
  | _ ->
    prerr_endline usage;
    exit (Audit.status Malformed)
