(** The matrices that the crate assembles in rationals are those of Definitions.v.

    tests/theory/coq.rs writes this file, and fails if it is out of date. Each polynomial starts with its constant. *)

From Freeknot Require Import Polynomials.

Section Case_1.
  Let P := Fit (polynomial [1]) (polynomial [0; 0; 1]) (0).
  Let θ := entries [1/2; 1; 1/3].
  Let smooth : is_smooth P. Proof. show_smooth. Qed.
  Let ordered : is_ordered 1 θ. Proof. show_ordered. Qed.

  Example gradient_1 : equal 3 (gradient_formula P 1 θ) (entries [29/324; 11/243; -10/81]).
  Proof. each_entry. Qed.

  Example hessian_1 : agrees 3 (hessian_formula P 1 θ)
    [[1/3; 14/81; -4/9];
     [14/81; 8/81; -28/81];
     [-4/9; -28/81; 13/18]].
  Proof. each_entry. Qed.

  Example sigma_1 : agrees 3 (H_Sigma 1 θ (r_of P))
    [[1/3; 14/81; -4/9];
     [14/81; 8/81; -2/9];
     [-4/9; -2/9; 2/3]].
  Proof. each_entry. Qed.

  Example sigma_bound_1 : agrees 3 (Sigma_bound 1 θ (1))
    [[1/2592; 0; 0];
     [0; 1/2592; 0];
     [0; 0; 1/72]].
  Proof. each_entry. Qed.

  Example lemma_4_3_bound_1 : agrees 3 (hessian_bound P 1 θ (0) (1) (3/4))
    [[1/2592; 0; 0];
     [0; 1/2592; -10/81];
     [0; -10/81; 5/72]].
  Proof. each_entry. Qed.
End Case_1.

Section Case_2.
  Let P := Fit (polynomial [2; 1]) (polynomial [1; -2; 0; 3]) (1/2).
  Let θ := entries [-1; 2; -1/2; 3; 1/5; 1/2; 9/10].
  Let smooth : is_smooth P. Proof. show_smooth. Qed.
  Let ordered : is_ordered 3 θ. Proof. show_ordered. Qed.

  Example gradient_2 : equal 7 (gradient_formula P 3 θ) (entries [-3997/16000; -5633947/30000000; -7691/60000; -27759/2500000; 344987/750000; -2791/24000; 311959/500000]).
  Proof. each_entry. Qed.

  Example hessian_2 : agrees 7 (hessian_formula P 3 θ)
    [[11/12; 408/625; 19/64; 1721/120000; -968/375; 25/48; -841/1000];
     [408/625; 896/1875; 217/960; 91/8000; -759671/500000; 23/60; -83/125];
     [19/64; 217/960; 23/192; 277/40000; -17/24; 1229/3000; -797/2000];
     [1721/120000; 91/8000; 277/40000; 119/120000; -89/3000; 89/12000; 245209/1500000];
     [-968/375; -759671/500000; -17/24; -89/3000; 4309/625; -11/8; 177/100];
     [25/48; 23/60; 1229/3000; 89/12000; -11/8; 1/16; -177/400];
     [-841/1000; -83/125; -797/2000; 245209/1500000; 177/100; -177/400; -24519/10000]].
  Proof. each_entry. Qed.

  Example sigma_2 : agrees 7 (H_Sigma 3 θ (r_of P))
    [[11/12; 408/625; 19/64; 1721/120000; -484/375; -25/24; -841/3000];
     [408/625; 896/1875; 217/960; 91/8000; -328/375; -23/30; -83/375];
     [19/64; 217/960; 23/192; 277/40000; -17/48; -17/48; -797/6000];
     [1721/120000; 91/8000; 277/40000; 119/120000; -89/6000; -89/6000; -89/6000];
     [-484/375; -328/375; -17/48; -89/6000; 52/25; 11/8; 59/200];
     [-25/24; -23/30; -17/48; -89/6000; 11/8; 11/8; 59/200];
     [-841/3000; -83/375; -797/6000; -89/6000; 59/200; 59/200; 59/200]].
  Proof. each_entry. Qed.

  Example sigma_bound_2 : agrees 7 (Sigma_bound 3 θ (2))
    [[1/48000; 0; 0; 0; 0; 0; 0];
     [0; 1/48000; 0; 0; 0; 0; 0];
     [0; 0; 1/48000; 0; 0; 0; 0];
     [0; 0; 0; 1/48000; 0; 0; 0];
     [0; 0; 0; 0; 1/60; 0; 0];
     [0; 0; 0; 0; 0; 1/40; 0];
     [0; 0; 0; 0; 0; 0; 1/120]].
  Proof. each_entry. Qed.

  Example lemma_4_3_bound_2 : agrees 7 (hessian_bound P 3 θ (0) (2) (3/4))
    [[1/48000; 0; 0; 0; 0; 0; 0];
     [0; 1/48000; 0; 0; 344987/1500000; 0; 0];
     [0; 0; 1/48000; 0; 0; 2791/12000; 0];
     [0; 0; 0; 1/48000; 0; 0; 311959/1500000];
     [0; 344987/1500000; 0; 0; -2548/1875; 0; 0];
     [0; 0; 2791/12000; 0; 0; -11/40; 0];
     [0; 0; 0; 311959/1500000; 0; 0; -50319/10000]].
  Proof. each_entry. Qed.
End Case_2.

Section Case_3.
  Let P := Equation (polynomial [2]) (polynomial [0]) (polynomial [1; 1]) (0) (1) (4).
  Let θ := entries [3].
  Let smooth : is_smooth P. Proof. show_smooth. Qed.
  Let ordered : is_ordered 0 θ. Proof. show_ordered. Qed.

  Example gradient_3 : equal 1 (gradient_formula P 0 θ) (entries [79/6]).
  Proof. each_entry. Qed.

  Example hessian_3 : agrees 1 (hessian_formula P 0 θ)
    [[6]].
  Proof. each_entry. Qed.

  Example sigma_3 : agrees 1 (H_Sigma 0 θ (r_of P))
    [[0]].
  Proof. each_entry. Qed.

  Example sigma_bound_3 : agrees 1 (Sigma_bound 0 θ (0))
    [[0]].
  Proof. each_entry. Qed.

  Example lemma_4_3_bound_3 : agrees 1 (hessian_bound P 0 θ (2) (0) (3/4))
    [[1/8]].
  Proof. each_entry. Qed.

  Example lambda_3 : agrees 1 (H_Lambda 0 θ (a_of P))
    [[2]].
  Proof. each_entry. Qed.

  Example lambda_bound_3 : agrees 1 (Lambda_bound 0 θ (a_of P) (2) (3/4))
    [[1/8]].
  Proof. each_entry. Qed.
End Case_3.

Section Case_4.
  Let P := Equation (polynomial [1; 1]) (polynomial [0]) (polynomial [2]) (0) (0) (10).
  Let θ := entries [1; -2; 1/2; 1/2; 2/3].
  Let smooth : is_smooth P. Proof. show_smooth. Qed.
  Let ordered : is_ordered 2 θ. Proof. show_ordered. Qed.

  Example gradient_4 : equal 5 (gradient_formula P 2 θ) (entries [13/18; 1/72; 5/36; 4/3; 1/8]).
  Proof. each_entry. Qed.

  Example hessian_4 : agrees 5 (hessian_formula P 2 θ)
    [[23/2; 47/8; 71/18; 23; -35/6];
     [47/8; 27/8; 41/18; 65/6; -10/3];
     [71/18; 41/18; 31/18; 20/3; -11/6];
     [23; 65/6; 20/3; 44; -10];
     [-35/6; -10/3; -11/6; -10; 15/8]].
  Proof. each_entry. Qed.

  Example sigma_4 : agrees 5 (H_Sigma 2 θ (r_of P))
    [[0; 0; 0; 0; 0];
     [0; 0; 0; 0; 0];
     [0; 0; 0; 0; 0];
     [0; 0; 0; 0; 0];
     [0; 0; 0; 0; 0]].
  Proof. each_entry. Qed.

  Example sigma_bound_4 : agrees 5 (Sigma_bound 2 θ (0))
    [[0; 0; 0; 0; 0];
     [0; 0; 0; 0; 0];
     [0; 0; 0; 0; 0];
     [0; 0; 0; 0; 0];
     [0; 0; 0; 0; 0]].
  Proof. each_entry. Qed.

  Example lemma_4_3_bound_4 : agrees 5 (hessian_bound P 2 θ (1) (0) (3/4))
    [[1/96; 0; 0; 0; 0];
     [0; 1/96; 0; -2/3; 0];
     [0; 0; 1/96; 0; 1/4];
     [0; -2/3; 0; -44; 0];
     [0; 0; 1/4; 0; -115/24]].
  Proof. each_entry. Qed.

  Example lambda_4 : agrees 5 (H_Lambda 2 θ (a_of P))
    [[3/2; 7/8; 11/18; -3/2; -5/3];
     [7/8; 7/8; 11/18; -3/4; -5/3];
     [11/18; 11/18; 11/18; 0; -5/6];
     [-3/2; -3/4; 0; 0; 0];
     [-5/3; -5/3; -5/6; 0; 0]].
  Proof. each_entry. Qed.

  Example lambda_bound_4 : agrees 5 (Lambda_bound 2 θ (a_of P) (1) (3/4))
    [[1/96; 0; 0; 0; 0];
     [0; 1/96; 0; 0; 0];
     [0; 0; 1/96; 0; 0];
     [0; 0; 0; -12; 0];
     [0; 0; 0; 0; -50/3]].
  Proof. each_entry. Qed.
End Case_4.

Section Case_5.
  Let P := Equation (polynomial [3; -1; 1]) (polynomial [1; 0; 2]) (polynomial [1; 0; -4]) (-1) (2) (3).
  Let θ := entries [2; -1; 3/2; -3; 2/5; 1/2; 4/5].
  Let smooth : is_smooth P. Proof. show_smooth. Qed.
  Let ordered : is_ordered 3 θ. Proof. show_ordered. Qed.

  Example gradient_5 : equal 7 (gradient_formula P 3 θ) (entries [5129657/6000000; -14013/400000; 5673/500000; -67469/62500; 7193/8000; -193349/80000; -559/250]).
  Proof. each_entry. Qed.

  Example hessian_5 : agrees 7 (hessian_formula P 3 θ)
    [[197/30; 119907/31250; 3047/960; 115697/93750; 4167/625; -633/64; 11841/625];
     [119907/31250; 92187/31250; 157/64; 30379/31250; 107939/40000; -2381/320; 9197/625];
     [3047/960; 157/64; 1091/480; 84997/93750; 173/96; -95653/15000; 8536/625];
     [115697/93750; 30379/31250; 84997/93750; 66577/93750; 1228/1875; -614/625; 13069/1875];
     [4167/625; 107939/40000; 173/96; 1228/1875; 1137/250; -49/8; 1322/125];
     [-633/64; -2381/320; -95653/15000; -614/625; -49/8; 717/80; -1983/125];
     [11841/625; 9197/625; 8536/625; 13069/1875; 1322/125; -1983/125; 12201/500]].
  Proof. each_entry. Qed.

  Example sigma_5 : agrees 7 (H_Sigma 3 θ (r_of P))
    [[11/15; 5391/15625; 247/960; 2411/46875; -567/625; -27/32; -297/625];
     [5391/15625; 2781/15625; 131/960; 1381/46875; -261/625; -197/480; -497/1875];
     [247/960; 131/960; 17/160; 749/31250; -29/96; -29/96; -797/3750];
     [2411/46875; 1381/46875; 749/31250; 117/15625; -103/1875; -103/1875; -103/1875];
     [-567/625; -261/625; -29/96; -103/1875; 153/125; 13/12; 197/375];
     [-27/32; -197/480; -29/96; -103/1875; 13/12; 13/12; 197/375];
     [-297/625; -497/1875; -797/3750; -103/1875; 197/375; 197/375; 197/375]].
  Proof. each_entry. Qed.

  Example sigma_bound_5 : agrees 7 (Sigma_bound 3 θ (1/2))
    [[1/192000; 0; 0; 0; 0; 0; 0];
     [0; 1/192000; 0; 0; 0; 0; 0];
     [0; 0; 1/192000; 0; 0; 0; 0];
     [0; 0; 0; 1/192000; 0; 0; 0];
     [0; 0; 0; 0; 1/480; 0; 0];
     [0; 0; 0; 0; 0; 1/480; 0];
     [0; 0; 0; 0; 0; 0; 1/240]].
  Proof. each_entry. Qed.

  Example lemma_4_3_bound_5 : agrees 7 (hessian_bound P 3 θ (5/2) (1/2) (3/4))
    [[3001/192000; 0; 0; 0; 0; 0; 0];
     [0; 3001/192000; 0; 0; -7193/8000; 0; 0];
     [0; 0; 3001/192000; 0; 0; -193349/120000; 0];
     [0; 0; 0; 3001/192000; 0; 0; 559/750];
     [0; -7193/8000; 0; 0; -300791/12000; 0; 0];
     [0; 0; -193349/120000; 0; 0; -38861/640; 0];
     [0; 0; 0; 559/750; 0; 0; -337201/2000]].
  Proof. each_entry. Qed.

  Example lambda_5 : agrees 7 (H_Lambda 3 θ (a_of P))
    [[17/6; 423/250; 17/12; 437/750; -69/25; -11/4; -71/25];
     [423/250; 423/250; 17/12; 437/750; -69/50; -11/4; -71/25];
     [17/12; 17/12; 17/12; 437/750; 0; -11/8; -71/25];
     [437/750; 437/750; 437/750; 437/750; 0; 0; -71/50];
     [-69/25; -69/50; 0; 0; 0; 0; 0];
     [-11/4; -11/4; -11/8; 0; 0; 0; 0];
     [-71/25; -71/25; -71/25; -71/50; 0; 0; 0]].
  Proof. each_entry. Qed.

  Example lambda_bound_5 : agrees 7 (Lambda_bound 3 θ (a_of P) (5/2) (3/4))
    [[1/64; 0; 0; 0; 0; 0; 0];
     [0; 1/64; 0; 0; 0; 0; 0];
     [0; 0; 1/64; 0; 0; 0; 0];
     [0; 0; 0; 1/64; 0; 0; 0];
     [0; 0; 0; 0; -3174/125; 0; 0];
     [0; 0; 0; 0; 0; -242/9; 0];
     [0; 0; 0; 0; 0; 0; -20164/1125]].
  Proof. each_entry. Qed.
End Case_5.
